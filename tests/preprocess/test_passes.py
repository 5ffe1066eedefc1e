"""That each pass does its work; test_sequences checks that none changes a count."""

import itertools

import pytest

from cnftools import Formula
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
