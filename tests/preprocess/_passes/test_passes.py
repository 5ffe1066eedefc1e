"""That each pass does its work; test_sequences checks that none changes a count."""

import itertools
import random

import pytest

import preprocess
from cnftools import BarbetError, Formula, dumps, loads
from cnftools._formula.formula import passes_of
from corpora import generators
from preprocess import eliminate, subsume, support
from tests import brute

GATES = {
    "and": [[-4, 1], [-4, 2], [4, -1, -2]],
    "or": [[4, -1], [4, -2], [-4, 1, 2]],
    "xor": brute.xor_clauses([1, 2, 3, 4]),
    "ite": [[-1, -2, 4], [-1, 2, -4], [1, -3, 4], [1, 3, -4]],
}


def test_subsume_reaches_a_fixpoint_with_the_same_models():
    for seed in range(300):
        formula = brute.random_formula(seed)
        simple = subsume(formula)
        assert sorted(brute.models(simple)) == sorted(brute.models(formula))
        for small, large in itertools.permutations(map(set, simple.clauses), 2):
            extra = small - large
            assert len(extra) > 1 or (extra and -extra.pop() not in large)


def test_units_propagate_through_xors():
    simple = subsume(Formula([[1], [-1, 2]], xors=[[1, 2, 3], [3, 4, 5]]))
    assert (list(simple.clauses), list(simple.xors)) == ([[1], [2], [3]], [[-4, 5]])


@pytest.mark.parametrize("gate", GATES)
def test_gate_outputs_are_eliminated_without_a_projection(gate):
    unequal = dict.fromkeys([1, 2, 3], 0.25)
    formula = Formula(GATES[gate], num_vars=4, weights=unequal | {4: 3, -4: 3})
    result = eliminate(formula)
    assert 4 not in result.projection
    assert list(result.clauses) == [[5]]
    assert result.weights[5] == 3


@pytest.mark.parametrize("gate", GATES)
def test_a_gate_over_hidden_inputs_defines_nothing(gate):
    assert 4 in eliminate(Formula(GATES[gate], projection=[4])).projection


def test_hidden_variables_are_eliminated():
    assert list(eliminate(Formula([[1, 3], [2, -3]], projection=[1, 2])).clauses) == [[1, 2]]


def test_support_is_minimal():
    for seed in range(300):
        formula = brute.random_formula(seed, weighted=False)
        result, total = support(formula), brute.count(formula)
        shown = brute.counted(result)
        assert set(shown) <= set(brute.counted(formula))
        assert (result.clauses, result.xors) == (formula.clauses, formula.xors)
        for variable in shown if total else []:
            assert len(brute.projected_models(formula, set(shown) - {variable})) < total, seed


def used(formula):
    return {abs(literal) for row in [*formula.clauses, *formula.xors] for literal in row}


def test_probe_finds_failed_and_doubly_implied_literals():
    assert [-1] in list(preprocess.probe(Formula([[-1, 2], [-1, 3], [-1, -2, -3]])).clauses)
    assert [4] in list(preprocess.probe(Formula([[-1, 2], [-2, 4], [1, 3], [-3, 4]])).clauses)


def test_backbone_and_sweep_find_everything():
    for seed in range(200):
        formula = brute.random_formula(seed)
        if not len(found := brute.models(formula)):
            continue
        columns = {v: found >> v - 1 & 1 for v in range(1, formula.num_vars + 1)}
        fixed = {v if c[0] else -v for v, c in columns.items() if (c == c[0]).all()}
        assert {c[0] for c in preprocess.backbone(formula).clauses if len(c) == 1} == fixed
        left = used(preprocess.sweep(formula)) & set(columns) - set(map(abs, fixed))
        assert len({tuple(columns[v] ^ columns[v][0]) for v in left}) == len(left)


def test_substitute_keeps_the_projected_member_and_multiplies_weights():
    weights = {2: 2, -2: 3, 3: 5, -3: 7}
    formula = Formula([[1, -2], [2, 3], [-3, -1], [1, 4]], projection=[2, 3, 4], weights=weights)
    result = preprocess.substitute(formula)
    assert (list(result.clauses), result.weights) == ([[2, 4]], {2: 14, -2: 15})


@pytest.mark.parametrize("gate", GATES)
def test_equal_gates_are_merged_through_layers(gate):
    def copy(*numbers):
        return [[numbers[abs(x) - 1] * (x // abs(x)) for x in clause] for clause in GATES[gate]]

    formula = Formula(copy(1, 2, 3, 4) + copy(1, 2, 3, 5) + copy(4, 6, 7, 8) + copy(5, 6, 7, 9))
    assert used(preprocess.gates(formula)) & {4, 5, 8, 9} == {4, 8}


def test_vivify_shortens_and_deletes():
    chain = [[1, 2], [-2, 3]]
    once = preprocess.vivify(Formula([*chain, [1, 3, 4]]))
    assert list(once.clauses) == [*chain, [1, 3]]
    assert list(preprocess.vivify(once).clauses) == chain


def test_shorten_and_sparsify_leave_nothing_implied():
    for seed in range(100):
        formula = preprocess.sparsify(preprocess.shorten(brute.random_formula(seed, 8)))
        clauses, total = list(formula.clauses), len(brute.models(formula))
        for index, clause in enumerate(clauses if total else []):
            rest = clauses[:index] + clauses[index + 1 :]
            for variant in [rest, *([*rest, set(clause) - {x}] for x in clause)]:
                changed = Formula(variant, xors=formula.xors, num_vars=formula.num_vars)
                assert len(brute.models(changed)) != total, seed


def test_prune_removes_what_the_projection_does_not_need():
    formula = Formula([*GATES["ite"], [5, -4], [5, 1], [1, 2, 3]], projection=[1, 2, 3])
    assert list(preprocess.prune(formula).clauses) == [[1, 2, 3]]


def test_forget_eliminates_a_variable_defined_by_no_gate():
    majority = [[s * a, s * b, -s * 4] for a, b in [(1, 2), (1, 3), (2, 3)] for s in (1, -1)]
    assert len(eliminate(Formula(majority)).clauses) == 6
    assert len(preprocess.forget(Formula(majority)).clauses) == 0


def test_support_sees_through_a_dense_system():
    formula = generators.xor_system(200, 150, 100, clauses=0, seed=1).formula
    assert len(support(formula).projection) == 50


def test_renumbering_composes_and_names_follow():
    formula = Formula([[2], [3, 5], [-5, 7, 8]], projection=[1, 3, 7, 8], names={7: "seven"})
    once = loads(dumps(preprocess.renumber(formula)))
    twice = loads(dumps(preprocess.renumber(eliminate(once))))
    assert (once.origins.tolist(), twice.origins.tolist()) == ([1, 3, 5, 7, 8], [1, 3, 7, 8])
    assert twice.names == {3: "seven"}


def test_plain_has_no_projection_and_no_xors():
    for seed in range(200):
        result = preprocess.plain(brute.random_formula(seed, 8))
        assert (result.projection, len(result.xors)) == (None, 0)


def test_plain_refuses_what_it_cannot_give():
    rng = random.Random(1)
    formula = Formula([brute.literals(rng, 150, 5) for _ in range(1500)], projection=range(1, 20))
    with pytest.raises(BarbetError, match="no plain formula"):
        preprocess.plain(formula)


@pytest.mark.parametrize("purpose", ["exact", "approx"])
def test_presets_solve_blasted_linear_systems(purpose):
    formula, models = generators.tseitin(200, seed=1)
    result = preprocess.preprocess(formula, purpose=purpose)
    assert (len(result.clauses), len(result.xors), 2 ** len(brute.counted(result))) == (
        0,
        0,
        models,
    )


def test_a_time_limit_gives_the_formula_so_far():
    formula = brute.random_formula(3)
    result = preprocess.preprocess(formula, time_limit=1e-9)
    assert (result, passes_of(result)) == (formula, ("preprocess-unfinished",))


def test_extend_refuses_a_wrong_model_or_original():
    formula = Formula([[1, 2]])
    with pytest.raises(BarbetError, match="not a model"):
        preprocess.extend(formula, formula, [-1, -2])
    with pytest.raises(BarbetError, match="does not extend"):
        preprocess.extend(Formula([[-1], [-2]]), formula, [1, 2])
