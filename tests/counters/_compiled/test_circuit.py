import collections
import io
import math
import random
from fractions import Fraction

import pytest

import counters
from cnftools import BarbetError, Formula, loads
from corpora import xor_families
from corpora.forcing import without
from counters._numbers.nodes import LINEAR
from tests import brute
from tests.counters._engines.search.test_exact import assert_counts
from tests.counters._engines.search.test_leaves import hidden_gates

pytestmark = pytest.mark.filterwarnings("ignore:.*written as false")


def mostly_xors(seed):
    rng, formula = random.Random(seed), brute.random_formula(seed)
    xors = [brute.literals(rng, formula.num_vars, 5) for _ in range(rng.randint(1, 4))]
    return brute.but(formula, clauses=list(formula.clauses)[: seed % 4], xors=xors)


def any_formula(seed):
    return [brute.random_formula, mostly_xors, hidden_gates][seed % 3](seed)


def assert_shares(ask, formula):
    if not brute.count(formula):
        with pytest.raises(BarbetError, match="unsatisfiable"):
            ask()
        return
    result = ask()
    assert result.exact
    assert result.shares == pytest.approx(brute.shares(formula), rel=1e-12, abs=1e-30)


def assert_answers(circuit, formula, rng):
    shown = brute.counted(formula)
    for turn in range(4):
        some = rng.choices(shown, k=turn) if shown else []
        assume = [rng.choice((v, -v)) for v in some]
        changes = rng.sample(shown, min(len(shown), 2 * (turn % 2)))
        weights = {s * v: rng.choice(brute.WEIGHTS) for v in changes for s in (1, -1)}
        asked = brute.but(brute.given(formula, assume), weights={**formula.weights, **weights})
        question = {"assume": assume, "weights": weights or None}
        assert_counts(circuit.count(**question), asked)
        assert_shares(lambda: circuit.marginals(**question), asked)  # noqa: B023


@pytest.mark.long
@pytest.mark.parametrize("route", ["brief", "long", "raw"])
def test_one_circuit_answers_many_questions(route):
    linear = 0
    for seed in range(60):
        rng, formula = random.Random(seed), any_formula(seed)
        with without(*["brief recording"] * (route == "long")):
            circuit = counters.compile(formula, preprocess=route != "raw")
        linear += LINEAR in circuit._nodes.kinds.array()
        assert_answers(circuit, formula, rng)
    assert linear > 7


def test_marginals_against_brute_force():
    for seed in range(200, 290):
        formula = any_formula(seed)
        assume = brute.literals(random.Random(seed), formula.num_vars, seed % 2)
        asked = brute.given(formula, assume)
        assert_shares(lambda: counters.marginals(formula, assume=assume), asked)  # noqa: B023


def models_of_nnf(text, num_vars):
    """Checks that it is a decision-DNNF, and gives its models as `brute` does."""
    letters, arcs = {}, collections.defaultdict(list)
    for first, *words in map(str.split, text.splitlines()):
        if first.isalpha():
            assert (int(words[0]), bool(arcs)) == (len(letters) + 1, False)
            letters[int(words[0])] = first
        else:
            arcs[int(first)].append((int(words[0]), [*map(int, words[1:-1])]))

    def joined(parts):
        cubes, seen = [frozenset()], set()
        for part in parts:
            variables = {abs(literal) for cube in part for literal in cube}
            assert not variables & seen
            cubes, seen = [left | right for left in cubes for right in part], seen | variables
        return cubes

    def cubes_of(node):
        parts = [joined([[frozenset(on)], cubes_of(child)]) for child, on in arcs[node]]
        if letters[node] in "at":
            return joined(parts)
        if len(parts) > 1:
            [(_, left), (_, right)] = arcs[node]
            assert any(-literal in right for literal in left)
        return [cube for part in parts for cube in part]

    cubes = (Formula([[x] for x in cube], num_vars=num_vars) for cube in cubes_of(1))
    return sorted(model for cube in cubes for model in brute.models(cube).tolist())


def nnf_of(formula):
    counters.compile(formula).write(text := io.StringIO(), ignore_weights=True)
    return text.getvalue()


def test_the_nnf_has_the_projected_models():
    for seed in range(90):
        formula = any_formula(seed)
        expected = brute.projected_models(formula, brute.counted(formula))
        assert models_of_nnf(nnf_of(formula), formula.num_vars) == expected, seed


def test_ddnnife_reads_the_nnf(tmp_path):
    ddnnife = pytest.importorskip("ddnnife")
    constant = [
        Formula(clauses, num_vars=size, projection=shown)
        for clauses in ([], [[]])
        for size in (0, 3)
        for shown in (None, [])
    ]
    for formula in *constant, *(brute.but(any_formula(seed), weights={}) for seed in range(90)):
        counters.compile(formula).write(path := tmp_path / "f.nnf")
        for features in None, formula.num_vars:
            assert ddnnife.Ddnnf.from_file(str(path), features).rc() == brute.count(formula)


def test_a_dense_system_is_one_node_and_too_large_to_expand():
    formula, models = xor_families.wide_tseitin(200, 450, seed=1)[:2]
    circuit = counters.compile(formula)
    assert circuit.count(assume=[1]).value + circuit.count(assume=[-1]).value == models
    with pytest.raises(BarbetError, match="limit of 5,000,000"):
        circuit.write(io.StringIO())
    with pytest.raises(BarbetError, match="new weight"):
        circuit.count(weights={1: 0.3})


def test_a_long_clause_takes_few_nodes():
    circuit = counters.compile(Formula([range(1, 3001)]))
    assert circuit.count(assume=[-1]).value == 2**2999 - 1
    assert len(circuit._nodes.children.literals) < 12 * 3000


def test_names_and_what_is_not_in_the_circuit():
    text = "c 1 rain\nc 2 wet grass\np cnf 3 2\nc ind 1 2 0\nc MUST MULTIPLY BY 3\n-1 2 0\n2 3 0\n"
    circuit = counters.compile(loads(text))
    assert circuit.count(assume=["-rain", "wet grass"]).value == 3
    assert circuit.count(weights={1: Fraction(1, 4)}).value == 3 * (0.25 + 2 * 0.75)
    assert circuit.marginals().shares == pytest.approx({1: 1 / 3, 2: 2 / 3})
    for assume, cause in [([3], "not projected"), ([4], "not one of the 3"), (["sun"], "named")]:
        with pytest.raises(BarbetError, match=cause):
            circuit.count(assume=assume)


def test_a_named_variable_that_the_projection_defines_is_in_the_circuit():
    formula = Formula([[1, -2, -3], [-1, 2], [-1, 3]], projection=[2, 3], names={1: "both"})
    circuit = counters.compile(formula)
    assert (circuit.count(assume="-both").value, [*circuit.marginals().shares]) == (3, [2, 3])
    assert models_of_nnf(nnf_of(formula), 3) == sorted(brute.models(formula).tolist())


def test_a_circuit_past_its_memory_is_refused():
    rng = random.Random(1)
    hard = Formula([brute.literals(rng, 90, 3) for _ in range(170)])
    with pytest.raises(MemoryError, match="circuit"):
        counters.compile(hard, memory=0.1)


def test_marginals_are_estimated_and_labelled_when_the_steps_run_out(monkeypatch):
    monkeypatch.setattr("counters._sampling.marginals.compiled", lambda *_: None)
    formula = Formula([[1, 2, 3], [-1, 4]], weights={2: 0.2})
    result = counters.marginals(formula)
    assert (result.exact, result.samples) == (False, 2500)
    assert result.shares == pytest.approx(brute.shares(formula), abs=2 / math.sqrt(2500))


def test_a_name_of_a_negation_brings_a_defined_variable_into_the_circuit():
    formula = Formula([[1, -2, -3], [-1, 2], [-1, 3]], projection=[2, 3], names={-1: "lacking"})
    assert counters.compile(formula).count(assume="lacking").value == 3
