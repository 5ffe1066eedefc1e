import itertools
import random

import numpy as np
import pytest

from barbet import blast
from cnftools import BarbetError, Builder, Formula, dumps, loads, project
from cnftools._formula.formula import changed
from cnftools._formula.outputs import check_outputs_are_settled, without_defaults_against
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


def hidden_and_used(formula):
    return {abs(x) for row in [*formula.clauses, *formula.xors] for x in row} - {
        *brute.counted(formula)
    }


@pytest.mark.parametrize("seed", range(150))
def test_by_number(seed):
    a, b = brute.random_formula(seed, 8), brute.random_formula(seed + 999, 8, weighted=False)
    real = [f for f in (a, b) if len(brute.counted(f)) < f.num_vars]
    shown = {v for f in real or (a, b) for v in brute.counted(f)}
    if hidden_and_used(a) & hidden_and_used(b) or not set(map(abs, a.weights)) <= shown:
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
    hidden = [{side.names.get(v) for v in hidden_and_used(side)} for side in narrow]
    if hidden[0] & hidden[1] - {None}:
        with pytest.raises(BarbetError, match="outside their projections"):
            narrow[0] & narrow[1]
        return
    assert brute.count(narrow[0] & narrow[1]) == brute.count(brute.but(expected, projection=shown))


def test_a_number_does_not_reach_a_named_variable():
    named = Formula([[1, 2]], names={1: "a", 2: "b"})
    for a, b in itertools.permutations([named, Formula([[-1]])]):
        with pytest.raises(BarbetError, match="name it in both"):
            a & b
    assert count(named & Formula([[-1]], names=named.names)).value == 1


def test_numbers_match_only_where_the_names_bear_them_out():
    partly = Formula([[1, 2]], names={1: "a"})
    assert count(partly & Formula([[-1]], num_vars=2, names={1: "a"})).value == 1
    assert count(partly & Formula([[1]], names={1: "b"})).value == 3
    for other in Formula(num_vars=2, names={1: "b"}), Formula([[1, -2]], names={1: "a"}):
        with pytest.raises(BarbetError, match="variable 2 has no name"):
            partly & other


def test_a_number_may_or_may_not_mean_a_builders_gate():
    builder = Builder()
    gate = builder.and_of(builder.variables(2))
    assert count(builder.freeze() & Formula([[1]])).value == 2
    with pytest.raises(BarbetError, match="variable 3 has no name"):
        builder.freeze() & Formula([[gate]])


def circuit(gates, declared="y", inputs="a, b", **choices):
    return loads("\n".join([f"INPUT({inputs})", f"OUTPUT({declared})", *gates, ""]), **choices)


def both_and_either(**choices):
    gates = [[f"n1 = {kind}(a, b)", "y = BUF(n1)"] for kind in ("NAND", "OR")]
    return [circuit(lines, **choices) for lines in gates]


def test_gates_of_one_name_stay_apart():
    a, b = both_and_either(outputs="free")
    assert count(a & b).value == count(a & b & a).value == 4
    with pytest.raises(BarbetError, match="names both"):
        count(a & b, assume="n1")
    with pytest.raises(BarbetError, match="two things"):
        a & b & Formula([[1]], names={1: "y"})
    assert count(project(a, "a b y") & b).value == 2  # which asks that their outputs agree
    a, b = circuit(["n1 = AND(a, b)", "y = BUF(a)"]), circuit(["n1 = OR(a, b)", "y = NOT(b)"])
    assert count(a & b).value == 1


def test_gates_that_are_no_longer_known_as_such_are_refused():
    for change in (lambda f: loads(dumps(f))), (lambda f: project(f, "a")):
        a, b = map(change, both_and_either(outputs="all"))
        with pytest.raises(BarbetError, match="outside their projections"):
            a & b


def test_default_names():
    two = "aag 3 2 0 2 1\n2\n4\n{}\n4\n6 2 4\n"
    a, b = (loads(two.format(edge), outputs="free") for edge in (6, 7))
    assert count(a & b).value == 4
    assert count(a & Formula([[1]], names={1: "o0"})).value == 1
    with pytest.raises(BarbetError, match="position"):
        a & loads(two.format(6) + "i0 p\ni1 q\n", outputs="free")


def test_an_output_feeds_an_input_only_if_no_default_is_in_the_way():
    follower = circuit(["z = XOR(y, c)"], "z", "y, c")
    for outputs, models in ("free", 4), ("all", 1):
        assert count(circuit(["y = AND(a, b)"], outputs=outputs) & follower).value == models
    with pytest.raises(BarbetError, match="only by default"):
        follower & circuit(["y = AND(a, b)"])


def test_what_is_asked_of_outputs_is_carried():
    lone, other = circuit(["y = AND(a, b)"]), circuit(["z = OR(b, c)"], "z", "b, c")
    for both in lone & other, other & lone, lone & Formula(names={1: "y"}) & other:
        y = next(variable for variable, name in both.names.items() if name == "y")
        assert count(both).value == 2
        assert count(without_defaults_against(both, np.array([-y])), assume=[-y]).value == 4
    for unit, models in (1, 1), (-1, 3):
        asked = Formula([[unit]], names={1: "y"})
        assert count(lone & asked).value == count(asked & lone).value == models
        assert (lone & asked)._provenance.default_outputs == ()
    several = circuit(["s = XOR(a, b)", "t = AND(a, b)"], "s, t")
    with pytest.raises(BarbetError, match="several outputs"):
        check_outputs_are_settled(lone & several)
    check_outputs_are_settled(asked := several & Formula([[1, 2]], names={1: "s", 2: "t"}))
    assert count(asked).value == 3


def test_no_two_variables_get_one_origin():
    builder = Builder()
    builder.and_of([builder.variable("a")])
    builder.variable("b")
    origins = (builder.freeze() & Formula(names={1: "c"})).origins.tolist()
    assert origins == [1, 3, 4, 0]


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
    if small.stands_for == "original":
        assert brute.count(small & Formula([[3]])) == brute.count(brute.given(a, [3]))
        return
    with pytest.raises(BarbetError, match="join them first"):
        small & Formula([[3]])
