import random

import numpy as np
import pytest

from barbet import blast
from cnftools import BarbetError, Formula, dumps, loads, project
from cnftools._formula.formula import changed
from counters import count
from preprocess import preprocess
from tests import brute


def with_helpers(rng, formula, helpers):
    """As a reader gives it, and with a clause over the helpers; and the same without them."""
    n, clauses = formula.num_vars, list(formula.clauses)
    made, pairs = range(n + 1, n + helpers + 1), [brute.literals(rng, n, 2) for _ in range(helpers)]
    gates = [
        c for h, (x, y) in zip(made, pairs, strict=True) for c in ([-h, x, y], [h, -x], [h, -y])
    ]
    names = dict(formula.names)
    full = brute.but(
        formula,
        clauses=[*clauses, *gates, made],
        num_vars=n + helpers,
        projection=range(1, n + 1),
        names=names,
    )
    full = changed(full, declared=n, defined=np.array(made))
    return full, brute.but(formula, clauses=[*clauses, [x for pair in pairs for x in pair]])


def joined(a, b, numbers, **fields):
    def moved(rows):
        return [[numbers[x] if x > 0 else -numbers[-x] for x in row] for row in rows]

    size = max(a.num_vars, *numbers.values())
    clauses, xors = [*a.clauses, *moved(b.clauses)], [*a.xors, *moved(b.xors)]
    return Formula(clauses, xors=xors, num_vars=size, **fields)


@pytest.mark.parametrize("seed", range(150))
def test_by_number(seed):
    a, b = brute.random_formula(seed, 8), brute.random_formula(seed + 999, 8, weighted=False)
    real = [f for f in (a, b) if len(brute.counted(f)) < f.num_vars]
    shown = {v for f in real or (a, b) for v in brute.counted(f)}
    if not set(map(abs, a.weights)) <= shown:
        with pytest.raises(BarbetError, match="outside"):
            a & b
        return
    same = {v: v for v in range(1, b.num_vars + 1)}
    expected = brute.count(joined(a, b, same, projection=shown, weights=a.weights))
    assert brute.count(a & b) == brute.count(b & a) == expected
    assert count(blast(a, cut=3) & blast(b, cut=3), rational=True).value == expected


@pytest.mark.parametrize("seed", range(100))
def test_by_name_with_helpers(seed):
    rng, sides = random.Random(seed), []
    for side in range(2):
        plain = brute.random_formula(2 * seed + side, 6, weighted=False)
        names = dict(enumerate(rng.sample("abcdefgh", plain.num_vars), 1))
        sides.append((*with_helpers(rng, brute.but(plain, projection=None, names=names), 2), names))
    (a, plain_a, names_a), (b, plain_b, names_b) = sides
    order = [*dict.fromkeys([*names_a.values(), *names_b.values()])]
    expected = joined(plain_a, plain_b, {v: order.index(x) + 1 for v, x in names_b.items()})
    for both in a & b, b & a, loads(dumps(a)) & loads(dumps(b)), a & b & a:
        assert brute.count(both) == count(both).value == brute.count(expected)
        assert brute.optshow_is_true(both)
        assert sorted(both.names.values()) == sorted(order)
    narrow = [loads(dumps(project(side, [1]))) for side in (a, b)]
    shown = [1, order.index(names_b[1]) + 1]
    assert brute.count(narrow[0] & narrow[1]) == brute.count(brute.but(expected, projection=shown))


def test_a_number_reaches_a_named_variable():
    named = Formula([[1, 2]], names={1: "a", 2: "b"})
    assert count(named & Formula([[-1]])).value == count(Formula([[-1]]) & named).value == 1


def test_negated_and_second_names():
    wet = Formula([[1]], names={1: "wet", -1: "dry"})
    assert count(Formula([[1]], names={1: "dry"}) & wet).value == 0
    assert count(wet & Formula(names={1: "dry", 2: "wet"})).value == 1
    assert count(Formula(names={1: "dry", 2: "wet"}) & wet, assume="dry").value == 0
    weighted = Formula(weights={1: "1/4"}, names={1: "dry"})
    assert count(wet & weighted).value == 0.75


def test_vectors():
    a, b = (loads(f"c x!0@1#1 {bits}\np cnf 2 0\n") for bits in ("1 2 TRUE", "-2 FALSE 1"))
    assert count(a & b).value == 2
    with pytest.raises(BarbetError, match="bits"):
        a & loads("c x!0@1#1 1 2\np cnf 2 0\n")


def test_factors_multiply():
    a, b = (loads(f"c MUST MULTIPLY BY {n}\np cnf 2 1\n1 2 0\n") for n in (6, 0.5))
    assert count(a & b).value == 9
    assert count(a & Formula(num_vars=2, projection=[1])).value == 12


def test_refusals():
    a = Formula(names={1: "a", 2: "b"}, weights={1: 0.5})
    assert count(a & a).value == 2
    for other, cause in [
        (Formula(names={1: "a", 2: "a"}), "two things"),
        (Formula(names={1: "a"}, weights={1: 0.3}), "different weights"),
        (Formula([[1]], names={2: "a"}), "name it in both"),
    ]:
        with pytest.raises(BarbetError, match=cause):
            a & other
    with pytest.raises(TypeError):
        a & 1


@pytest.mark.parametrize("seed", range(40))
def test_after_passes(seed):
    a, b = brute.random_formula(seed, 8), Formula([[1, -2]])
    expected = brute.count(brute.but(a, clauses=[*a.clauses, [1, -2]]))
    small = preprocess(a, keep=[2, 1])
    assert brute.count(small & b) == brute.count(b & small) == expected
    with pytest.raises(BarbetError, match="join them first"):
        small & Formula([[3]])
