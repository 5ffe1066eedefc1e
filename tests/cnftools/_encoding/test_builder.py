import random

import pytest

from cnftools import BarbetError, Builder
from tests import brute


def add_something(rng, builder, truths, tests):
    """`truths` has a function for each variable, from the inputs' bits to its value."""
    literals = [rng.choice([-1, 1]) * rng.choice(list(truths)) for _ in range(rng.randint(0, 7))]
    three, bound = (
        [rng.choice([-1, 1]) * rng.choice(list(truths)) for _ in range(3)],
        len(truths) % 4,
    )
    monomials = [literals[at : at + rng.randint(0, 3)] for at in range(rng.randint(0, 4))]

    def values(row, bits):
        return [bool(truths[abs(literal)](bits)) == (literal > 0) for literal in row]

    match rng.randrange(10):
        case 0:
            truths[builder.and_of(literals)] = lambda bits: all(values(literals, bits))
        case 1:
            truths[builder.or_of(literals)] = lambda bits: any(values(literals, bits))
        case 2:
            truths[builder.xor_of(literals)] = lambda bits: sum(values(literals, bits)) % 2
        case 3:
            truths[builder.if_then_else(*three)] = lambda b: values(three, b)[
                2 - values(three, b)[0]
            ]
        case 4:
            builder.add_clause(literals)
            tests.append(lambda bits: any(values(literals, bits)))
        case 5:
            builder.add_xor(literals, odd=bound % 2 == 1)
            tests.append(lambda bits: sum(values(literals, bits)) % 2 == bound % 2)
        case 6:
            builder.add_polynomial(monomials)
            tests.append(lambda bits: sum(all(values(row, bits)) for row in monomials) % 2 == 0)
        case 7:
            builder.add_at_most(literals, bound)
            tests.append(lambda bits: sum(values(literals, bits)) <= bound)
        case 8:
            builder.add_at_least(literals, bound)
            tests.append(lambda bits: sum(values(literals, bits)) >= bound)
        case _:
            builder.add_linear(zip(three, [2, -3, 4], strict=True), "==", bound)
            tests.append(lambda b: sum(map(int.__mul__, [2, -3, 4], values(three, b))) == bound)


def test_against_brute_force():
    rng = random.Random(3)
    for _ in range(300):
        builder, size, tests = Builder(), rng.randint(1, 6), []
        truths = {v: lambda bits, v=v: bits >> v - 1 & 1 for v in builder.variables(size)}
        for _ in range(rng.randint(1, 5)):
            add_something(rng, builder, truths, tests)
            builder.freeze()
        formula = builder.freeze()
        assert brute.counted(formula) == list(range(1, size + 1))
        assert sorted(brute.wide_models(formula, len(truths))) == sorted(
            sum(bool(truth(bits)) << v - 1 for v, truth in truths.items())
            for bits in range(1 << size)
            if all(test(bits) for test in tests)
        )


def test_names_and_numbers_survive_freezing():
    builder = Builder()
    gate = builder.and_of(builder.variables(2, "K", start=1), "both")
    late = builder.variable("late")
    formula = builder.freeze()
    assert formula.names == {1: "K[1]", 2: "K[2]", gate: "both", late: "late"}
    assert brute.counted(formula) == [1, 2, late]
    assert builder["both"] == gate
    assert "K[0]" not in builder


@pytest.mark.parametrize(
    ("misuse", "cause"),
    [
        (lambda builder: builder.variable("a"), "taken"),
        (lambda builder: builder.xor_of([1], "a"), "taken"),
        (lambda builder: builder.variable(3), "string"),
        (lambda builder: builder.add_clause([1, 2]), "not a literal"),
        (lambda builder: builder.add_xor([1, 0]), "not a literal"),
        (lambda builder: builder.add_polynomial([[1], [5]]), "not a literal"),
        (lambda builder: builder.add_polynomial([1]), "sequence"),
        (lambda builder: builder.add_at_most([1], 0.5), "integer"),
        (lambda builder: builder.add_linear({1: 1}, "!=", 0), "relation"),
        (lambda builder: builder.add_linear({1: 0.5}, "<=", 0), "integer"),
        (lambda builder: builder.add_linear([1], "<=", 0), "pair"),
    ],
)
def test_a_refused_call_leaves_the_builder_as_it_was(misuse, cause):
    builder = Builder()
    builder.variable("a")
    before = builder.freeze()
    with pytest.raises(BarbetError, match=cause):
        misuse(builder)
    assert builder.freeze() == before
