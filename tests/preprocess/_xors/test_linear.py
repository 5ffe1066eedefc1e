import itertools
import math
import random

import numpy as np
import pytest

from barbet import blast, linear, recover
from cnftools import Formula, dumps, loads
from cnftools._formula.formula import NO_VARIABLES
from corpora import generators
from preprocess._passes.substitute import substitute
from preprocess._xors.complete import implied_xors, prover
from preprocess._xors.complete.neighbours import Neighbours
from preprocess._xors.complete.prover import Prover
from preprocess._xors.linear import linear_beside_gates
from tests import brute
from tests.counters._engines.simulation.test_simulation import random_circuit


def equations(formula):
    return [*formula.xors, *(clause for clause in formula.clauses if len(clause) == 1)]


def hull_rank(formula):
    found = brute.models(formula).tolist()
    differences = [[v + 1 for v in range(63) if (m ^ found[0]) >> v & 1] for m in found[1:]]
    return formula.num_vars - len(brute.span([[-d[0], *d[1:]] for d in differences]))


@pytest.mark.long
@pytest.mark.parametrize("hard_calls", [False, True])
def test_complete_recovery_spans_the_hull(hard_calls, monkeypatch):
    if hard_calls:
        monkeypatch.setattr(Prover, "_solve_with", lambda *_: None)
    for seed in range(250):
        formula = brute.random_formula(seed, 9)
        result = recover(formula, method="complete", effort=10)
        assert sorted(brute.models(result)) == sorted(brute.models(formula))
        assert loads(dumps(result)).xors_complete is True
        if len(brute.models(formula)):
            assert len(brute.span(equations(result))) == hull_rank(formula), seed
            plain = recover(formula).xors
            gained = len(brute.span(result.xors)) - len(brute.span(plain))
            assert len(result.xors) == len(plain) + gained, seed


def test_complete_recovery_finds_an_xor_made_of_ands():
    def conjunction(out, a, b):
        return [[-out, a], [-out, b], [out, -a, -b]]

    clauses = conjunction(3, 1, 2) + conjunction(4, -1, -2) + conjunction(5, -3, -4)
    assert list(recover(Formula(clauses)).xors) == []
    found = recover(Formula(clauses), method="complete").xors
    assert brute.span(found) == brute.span([[-1, 2, 5], [3, 4, 5]])
    assert max(map(len, found)) == 3


def test_complete_recovery_with_models_from_simulation(monkeypatch):
    monkeypatch.setattr(implied_xors, "_STEPS_TO_COMPILE", 0)
    monkeypatch.setattr(implied_xors, "_STEPS_TO_IMPORT", 0)
    near, walks = Neighbours.near, []
    monkeypatch.setattr(Neighbours, "near", lambda *given: walks.append(1) or near(*given))
    for seed in range(100):
        formula = random_circuit(seed)
        simulated = recover(formula, method="complete")
        with monkeypatch.context() as patch:
            patch.setattr(implied_xors, "_MOST_INPUTS", -1)
            solved = recover(formula, method="complete")
        assert simulated.xors_complete
        assert whole_span(simulated) == whole_span(solved)
    assert len(walks) > 100


def whole_span(formula):
    return brute.span([*formula.xors, *(clause for clause in formula.clauses if len(clause) < 2)])


def test_complete_recovery_says_when_it_stopped_early():
    formula = generators.parity_circuit(4, 2, seed=1).formula
    partial = recover(formula, method="complete", effort=1e-6)
    assert "\nc barbet basis partial\n" in dumps(partial)
    assert blast(partial).xors_complete is None


def test_the_first_model_gets_a_share_of_a_large_budget(monkeypatch):
    holes = np.arange(1, 12 * 11 + 1).reshape(12, 11)
    clashes = [pair for hole in holes.T.tolist() for pair in itertools.combinations(hole, 2)]
    pigeons = Formula(holes.tolist() + [[-left, -right] for left, right in clashes])

    def spent(steps):
        first = Prover(pigeons, NO_VARIABLES, steps)
        assert first.is_satisfiable() is None
        assert first.budget.limit == steps
        return first.budget.spent

    monkeypatch.setattr(prover, "_LEAST_FIRST_STEPS", 200_000)
    for steps, share in (100_000, 100_000), (1_000_000, 200_000), (5_000_000, 500_000):
        assert share <= spent(steps) < 1.5 * share


def test_linear_finds_units_equivalences_and_contradictions():
    anchor = [range(1, 9)]
    result = linear(Formula(anchor, xors=[[1, 2, 3], [1, 2, 3, 4], [5, 6, 7], [-8, 6, 7]]))
    assert [-4] in list(result.clauses)
    assert [5, 8] in list(result.xors)
    assert [] in list(linear(Formula(anchor, xors=[[1, 2, 3], [3, 4, 5], [1, 2, 4, 5]])).clauses)


def test_linear_drops_dependent_rows():
    assert len(linear(Formula([range(1, 6)], xors=[[1, 2, 3], [3, 4, 5], [-1, 2, 4, 5]])).xors) == 2


@pytest.mark.parametrize("width", [5, 60])
def test_linear_eliminates_variables_that_are_only_in_xors(width):
    formula, models = generators.xor_system(130, 90, width, clauses=0, seed=2)
    result = linear(blast(formula))
    assert (len(result.clauses), len(result.xors)) == (0, 0)
    assert len(brute.counted(result)) == math.log2(models)


def test_linear_keeps_the_count_under_any_roles():
    for seed in range(500):
        rng = random.Random(seed)
        shown = rng.sample(range(1, 13), rng.randint(4, 12))
        formula = Formula(
            [brute.literals(rng, 12, 2) for _ in range(rng.randint(0, 2))],
            xors=[brute.literals(rng, 12, rng.randint(3, 9)) for _ in range(rng.randint(3, 8))],
            num_vars=12,
            projection=shown,
            weights={shown[0]: 0.3, shown[1]: 2, -shown[1]: 2},
        )
        assert brute.count(linear(formula)) == brute.count(formula), seed


def test_a_gate_that_comes_through_unchanged_is_not_blasted_again():
    gate = [[-1, -2, -3], [1, 2, -3], [1, -2, 3], [-1, 2, 3]]  # not in the order of `blast`
    rest = [[1, 4, 5], [2, 4, -5], [3, -4, 5]]
    assert list(linear_beside_gates(Formula(gate + rest), substitute).clauses) == rest + gate


def test_linear_beside_gates_keeps_the_count():
    for seed in range(200):
        formula = brute.random_formula(seed, 9)
        given = blast(formula) if seed % 2 else formula
        assert brute.count(linear_beside_gates(given, substitute)) == brute.count(formula), seed
