import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

import counters
from cnftools import Formula
from cnftools._formula.roles import HIDDEN, roles_of
from cnftools._formula.variables import keeping, used_mask
from preprocess import extend, plain, preprocess, quantify, support
from tests import brute
from tests.seeds import seeded


def exact(formula):
    return counters.count(formula, rational=True, preprocess=False).value


def hidden(formula):
    return np.flatnonzero(used_mask(formula) & (roles_of(formula) == HIDDEN)).tolist()


def projected_formula(seed):
    rng = random.Random(seed)
    size = rng.randint(4, 11)
    clauses = [
        brute.literals(rng, size, rng.choice([2, 3, 3, 4])) for _ in range(rng.randint(2, 3 * size))
    ]
    xors = [brute.literals(rng, size, rng.randint(2, 4)) for _ in range(rng.choice([0, 0, 2]))]
    shown = rng.sample(range(1, size + 1), rng.randint(0, size - 1))
    weighted = shown[: rng.choice([0, size])]
    weights = {x: Fraction(rng.randint(-2, 5), 4) for v in weighted for x in (v, -v)}
    return Formula(clauses, xors=xors, num_vars=size, projection=shown, weights=weights)


def test_no_hidden_variable_is_left_and_the_new_ones_are_defined():
    gated = 0
    for seed in range(300):
        given = projected_formula(seed)
        result = quantify(support(given) if seed % 3 == 0 else given)
        gated += result.num_vars > given.num_vars
        assert not hidden(result) or not brute.count(given), seed
        assert exact(result) == exact(plain(result)) == brute.count(given), seed
    assert gated > 100


@seeded(150)
def test_kept_variables_stay_even_if_hidden(seeds):
    for seed in seeds:
        given = keeping(projected_formula(seed), np.arange(1, 3, dtype=np.int32))
        result = quantify(given)
        for cube in itertools.product((1, -1), (2, -2)):
            assert exact(brute.given(result, cube)) == brute.count(brute.given(given, cube)), seed
        assert exact(result) == brute.count(given), seed


def test_with_no_effort_nothing_changes():
    given = Formula([[1, 2, 3], [-3, 4]], projection=[1, 2, 4])
    assert quantify(given, effort=0).clauses == given.clauses != quantify(given).clauses


def picks_of_a_row(size, picks):
    """Hidden counters say that at least so many of the shown variables are true."""

    def reached(index, count):
        return size + index * picks + count

    clauses = [[reached(size - 1, picks)], [-reached(0, 1), 1]]
    clauses += [[-reached(0, count)] for count in range(2, picks + 1)]
    for index, count in itertools.product(range(1, size), range(1, picks + 1)):
        unless = [-reached(index, count), reached(index - 1, count)]
        clauses += [[*unless, index + 1]] + [[*unless, reached(index - 1, count - 1)]] * (count > 1)
    return Formula(clauses, projection=range(1, size + 1))


@pytest.mark.parametrize("purpose", ["exact", "d4"])
def test_other_counters_get_no_projection_where_a_diagram_is_small(purpose):
    given = picks_of_a_row(24, 12)
    result = preprocess(given, purpose=purpose)
    assert result.projection is None and exact(result) == (2**24 + 2704156) // 2
    model = extend(given, result, counters.solve(result))
    assert sum(literal > 0 for literal in model[:24]) >= 12
