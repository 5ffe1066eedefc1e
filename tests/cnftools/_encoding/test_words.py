import itertools
import operator
import random

import pytest

import barbet
from barbet import BarbetError, Builder, Formula, dumps, loads
from tests import brute
from tests.seeds import seeded

RELATIONS = dict(
    zip(
        ["<", "<=", "==", "!=", ">=", ">"],
        [getattr(operator, name) for name in ["lt", "le", "eq", "ne", "ge", "gt"]],
        strict=True,
    )
)
ADDER = (
    "INPUT(a[0])\nINPUT(b)\nOUTPUT(s[0])\nOUTPUT(s[1])\ns[0] = XOR(a[0], b)\ns[1] = AND(a[0], b)\n"
)


def value(model, word):
    return sum((model >> abs(x) - 1 & 1 == (x > 0)) << place for place, x in enumerate(word))


def all_models(builder):
    """There must be one for each assignment to the inputs."""
    formula, solver = (formula := builder.freeze()), barbet.Solver(formula)
    models = [sum(1 << x - 1 for x in model if x > 0) for model in solver.enum_models()]
    assert len(models) == 2 ** len(brute.counted(formula))
    return models


@seeded(120)
def test_operations_agree_with_integers(seeds):
    for rng in map(random.Random, seeds):
        builder = Builder()
        pool = [*builder.variables(5), *builder.constant(1, 2)]
        words = [
            [rng.choice(pool) * rng.choice([1, -1]) for _ in range(rng.randint(0, 4))] for _ in "ab"
        ]
        left, right = rng.sample([*words, builder.constant(rng.randint(0, 20))], 2)
        names = "sum_of", "difference_of", "absolute_difference_of"
        results = [getattr(builder, name)(left, right) for name in names]
        results += [[builder.compare(left, relation, right)] for relation in RELATIONS]
        for model in all_models(builder):
            a, b, size = value(model, left), value(model, right), 1 << max(len(left), len(right))
            expected = [a + b, (a - b) % size, abs(a - b), *(f(a, b) for f in RELATIONS.values())]
            assert [value(model, word) for word in results] == expected


def test_results_have_names_and_sums_have_xors():
    builder = Builder()
    a = builder.variables(3, "a")
    builder.sum_of(a, builder.constant(3), "s")
    builder.difference_of(a, a[::-1], "d")
    builder.compare(a, ">", a[::-1], "more")
    formula = loads(dumps(builder.freeze()))
    assert len(formula.xors) > 2
    named = barbet.values_by_name(formula, barbet.solve(formula, assume="s=9"))
    assert [named[name] for name in ("a", "s", "d", "more")] == [6, 9, 3, True]


@pytest.mark.parametrize(("relation", "holds"), RELATIONS.items())
def test_a_bound_as_an_assumption(relation, holds):
    formula = loads("c w!0#2 1 TRUE -2 3\np cnf 4 0\n")
    for number in range(18):
        expected = 2 * sum(holds(word, number) for word in range(16) if word & 2)
        assert barbet.count(formula, assume=f"w!0#2{relation}{number}").value == expected
        assert (
            barbet.count(formula, assume=f"4, w!0#2 {relation} {number:#x}").value == expected / 2
        )
        assert (barbet.solve(formula, assume=[f"w!0#2{relation}{number}"]) is None) == (
            not expected
        )


def test_where_only_literals_will_do_a_bound_is_refused(tmp_path):
    formula = Formula(names={v: f"K[{v}]" for v in range(1, 4)})
    for call in (
        lambda: barbet.compile(formula).count(assume="K>2"),
        lambda: barbet.core(formula, assume="K>2"),
        lambda: barbet.solve(formula, assume="K>2", proof=tmp_path / "p"),
    ):
        with pytest.raises(BarbetError, match="bound"):
            call()
    assert len(list(barbet.models(formula, assume="K>2"))) == 5


def test_an_unrolled_signal_is_a_word():
    names = {v: f"q[{v % 2}]_0{8 + v // 3}" for v in range(1, 5)}
    formula = Formula([[1, -3]], names=names)
    model = barbet.solve(formula, assume="q_09=2 q_08<3")
    assert barbet.values_by_name(formula, model) == {"q_08": 2, "q_09": 2}
    assert barbet.count(formula, show="q_09").value == 4


@pytest.mark.parametrize("outputs", [None, "any", "all", "free"])
def test_copies_of_a_circuit_require_nothing(outputs):
    builder, adder = Builder(), loads(ADDER, outputs=outputs)
    x, y = builder.variables(2)
    one, other = builder.include(adder, {"a": [x], "b": -y}), builder.include(adder, {"b": y})
    assert (set(one), set(other), one["s[1]"]) == ({"s"}, {"a", "s"}, one["s"][1])
    for model in all_models(builder):
        assert value(model, one["s"]) == value(model, [x]) + value(model, [-y])
        assert value(model, other["s"]) == value(model, other["a"]) + value(model, [y])


def test_a_word_that_shares_bits_with_the_inputs_is_returned_whole():
    inner, outer = Builder(), Builder()
    inner.sum_of(inner.variables(3, "x"), inner.constant(2), "t")
    word = outer.variables(2)
    named = outer.include(inner.freeze(), {"x[0]": word[0], "x[1]": word[1]})
    assert named["x"][:2] == word
    assert all(value(m, named["t"]) == value(m, named["x"]) + 2 for m in all_models(outer))
    assert barbet.count(loads(ADDER), assume="s>=0").value == 4


def test_a_lone_output_is_not_true_by_default():
    circuit = loads("aag 3 2 0 1 1\n2\n4\n6\n6 2 4\n")
    for each in circuit, loads(dumps(circuit)):
        builder = Builder()
        builder.add_clause([-builder.include(each, {"i*": builder.variables(2)})["o0"]])
        assert barbet.count(builder.freeze()).value == 3
    with pytest.raises(BarbetError, match="passes took"):
        Builder().include(barbet.renumber(circuit))


@seeded(60)
def test_a_copy_of_any_formula_has_its_constraints(seeds):
    for seed in seeds:
        formula, builder = brute.random_formula(seed, 7, weighted=False), Builder()
        shown = brute.counted(formula)
        shared = dict(zip(shown[:2], builder.variables(len(shown[:2])), strict=True))
        for _ in range(2):
            builder.include(formula, shared)
        cases = itertools.product(*([v, -v] for v in shared))
        both = builder.freeze()
        assert brute.count(both) == sum(brute.count(brute.given(formula, c)) ** 2 for c in cases)
        assert brute.optshow_is_true(both)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda b, x: b.include(loads(ADDER), {"a": x}), "has 1 bits, but is given 2"),
        (lambda b, x: b.include(loads(ADDER), {"c": x[0]}), "no variable is named"),
        (lambda b, x: b.include(loads(ADDER), {"b": x[0], "s": x}), "cycle"),
        (lambda b, x: b.include(loads(ADDER), {"a": x[:1], "a[0]": x[1]}), "two different"),
        (lambda b, _: b.include(loads(ADDER), {"b": 9}), "not a literal"),
        (lambda b, _: b.include(Formula(weights={1: 0.3})), "no weights"),
        (lambda b, _: b.include("adder.aig"), "takes a Formula"),
        (lambda b, _: b.constant(4, 2), "does not fit"),
        (lambda b, _: b.constant(-1), "does not fit"),
        (lambda b, x: b.sum_of(x, 1), "with `constant`"),
        (lambda b, x: b.sum_of(x, x, "x"), "is taken"),
        (lambda b, x: b.compare(x, "=<", x), "unknown relation"),
    ],
)
def test_a_wrong_call_changes_nothing(call, cause):
    builder = Builder()
    word, before = builder.variables(2, "x"), dumps(builder.freeze())
    with pytest.raises(BarbetError, match=cause):
        call(builder, word)
    assert dumps(builder.freeze()) == before


@pytest.mark.parametrize(
    ("text", "command"),
    [
        ("# made by ABC\n.model top\n.inputs a\n", "abc -c 'read in.blif"),
        ("// an adder\nmodule top(a, b);\nendmodule\n", "yosys -p"),
        ("`timescale 1ns / 1ps\nmodule top #(parameter N = 4) (\n", "yosys -p"),
        ("module top (\n input a,\n", "yosys -p"),
        ("aag 1 0 1 1 0\n2 3\n2\n", "read in.aig; strash; frames"),
        ("INPUT(a)\nq = DFF(a)\n", "read in.bench; strash; frames"),
    ],
)
def test_another_kind_of_circuit_is_refused_with_the_command_that_converts_it(text, command):
    with pytest.raises(barbet.DimacsError, match=command):
        loads(text)
