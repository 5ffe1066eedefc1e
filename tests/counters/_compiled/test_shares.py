import json
import math
import random
from decimal import Decimal
from fractions import Fraction

import pytest

import counters
from barbet._cli.queries.text import marginals_json, marginals_text
from cnftools import BarbetError, Complex, Formula, loads
from cnftools._runtime.budget import time_limit
from counters._compiled import shares, values
from counters._compiled.calculator import EXACT, FINE, ROUGH
from counters._sampling import backbone
from tests import brute
from tests.counters._compiled.test_circuit import any_formula
from tests.counters._engines.search.test_exact import assert_counts
from tests.seeds import seeded


def lopsided(size, **more):
    """1 is false in one model only, and 2 true in that one. 3 is core and 4 dead."""
    clauses = [[1, 2], [-1, -2], [3], [-4], *([1, v] for v in range(5, 5 + size))]
    return Formula(clauses, **more)


def as_printed(result):
    from_text = [line.split()[1] for line in marginals_text(result, {}).splitlines()]
    from_json = [row["share"] for row in json.loads(marginals_json(result, {}))["marginals"]]
    return [*map(float, from_text)], from_json, [*result.shares.values()]


@pytest.mark.parametrize("size", [51, 60, 200, 1100])
@pytest.mark.parametrize("weights", [{}, {5: 0.3}, {3: -2, -3: 1}])
def test_one_and_zero_mean_always_and_never(size, weights):
    formula = lopsided(size, weights=weights)
    for result in counters.marginals(formula), counters.compile(formula).marginals():
        for nearly_core, nearly_dead, core, dead, *_ in as_printed(result):
            assert 0 < nearly_dead < 1e-15
            assert 1 - 1e-15 < nearly_core < 1
            assert (core, dead) == (1, 0)


def test_a_share_just_above_one_and_one_just_below_zero():
    result = counters.marginals(lopsided(1100, weights={1: 1, -1: -1}))
    for above, below, *_ in as_printed(result):
        assert (above, below) == (math.nextafter(1, 2), -5e-324)


def test_complex_shares_near_one_and_zero():
    result = counters.marginals(lopsided(1100, weights={1: 1, -1: 1j}))
    assert [result.shares[v] in (0, 1) for v in range(1, 5)] == [False, False, True, True]


def test_an_estimate_is_one_or_zero_only_where_that_is_proved(monkeypatch):
    clauses = [*lopsided(60).clauses, [70, 71], [70, -71, 72], [70, -71, -72]]
    formula = Formula(clauses, weights={66: 0, -66: 1})

    def estimates():
        found = counters.marginals(formula, method="samples", samples=100, preprocess=False).shares
        return [found[v] for v in (1, 2, 3, 4, 66, 70)]

    assert estimates() == [0.995, 0.005, 1, 0, 0, 1]
    monkeypatch.setattr(backbone, "_STEPS", 0)
    assert estimates()[::5] == [0.995, 0.995]


def test_counts_have_every_digit():
    result = counters.marginals(lopsided(15_000), counts=True)
    assert [result.counts[v] for v in range(1, 6)] == [2**15000, 1, 2**15000 + 1, 0, 2**14999 + 1]
    assert Decimal(marginals_text(result, {}).splitlines()[2].split()[1]) == 2**15000 + 1
    row = json.loads(marginals_json(result, {2: "b"}))["marginals"][1]
    assert row == {"variable": 2, "count": "1", "name": "b"}
    with pytest.raises(BarbetError, match="exact"):
        counters.marginals(lopsided(1), counts=True, method="samples")


def test_counts_take_in_a_multiplier():
    formula = loads("p cnf 3 1\nc MUST MULTIPLY BY 5\n1 2 0\n")
    assert counters.marginals(formula, counts=True).counts == {1: 20, 2: 20, 3: 15}


def test_counts_against_brute_force():
    for seed in range(90):
        if brute.count(formula := any_formula(seed)):
            for variable, value in counters.marginals(formula, counts=True).counts.items():
                expected = brute.count(brute.given(formula, [variable]))
                assert abs(Fraction(value) - expected) <= abs(expected) / 10**15, seed


def cancelling(seed):
    """Long weights, most of which cancel each other wholly or nearly."""
    rng, formula = random.Random(seed), any_formula(seed)
    base = Fraction(rng.getrandbits(rng.choice([20, 100, 300])) + 1)
    units = [1, -1, Complex(0, 1), Complex(1, -1)][: 2 + seed % 2 * 2]
    literals = [sign * v for v in brute.counted(formula) for sign in (1, -1)]
    weights = {x: rng.choice(units) * (base + rng.choice([0, 0, 0, 1])) for x in literals}
    return brute.but(formula, weights=weights)


@seeded(150)
def test_weights_that_cancel_give_the_exact_zeros_and_ones(seeds, monkeypatch):
    used, marginals = set(), shares._marginals

    def noting(evaluation, *others):
        used.add(evaluation.limbs)
        return marginals(evaluation, *others)

    monkeypatch.setattr(shares, "_marginals", noting)
    for seed in seeds:
        if not (total := brute.count(formula := cancelling(seed))):
            with pytest.raises(BarbetError, match="unsatisfiable"):
                counters.marginals(formula)
            continue
        for variable, share in counters.marginals(formula).shares.items():
            part = brute.count(brute.given(formula, [variable]))
            assert (share == 0, share == 1) == (part == 0, part == total), seed
            if abs(share) < 1e300:
                assert share == pytest.approx(complex(part / total), rel=1e-14, abs=1e-300), seed
    assert used == {ROUGH, FINE, EXACT}


def test_complex_counts():
    formula = Formula([[1, 2], [3, 4]], weights={1: 1 + 2j, -1: 3, 3: -1j, -3: 0.5})
    for variable, value in counters.marginals(formula, counts=True).counts.items():
        assert value == counters.count(formula, assume=[variable]).value


def components(size):
    weights = {sign * v: Fraction(3 * sign + 1, -7) for v in range(1, size, 2) for sign in (1, -1)}
    return Formula([[v, v + 1] for v in range(1, size, 2)], weights=weights)


@pytest.mark.parametrize(
    "shape",
    [
        lambda size: Formula([range(1, size)]),
        lambda size: Formula([range(1, size)], weights={1: -3, -1: 1}),
        lambda size: Formula([range(1, size)], weights={1: 2j, -1: 1}),
        components,
    ],
)
def test_rounded_counts_take_a_few_words_a_node(shape, monkeypatch):
    made, evaluate = [], values._evaluate
    monkeypatch.setattr(values, "_evaluate", lambda v, *more: (made.append(v), evaluate(v, *more)))
    assert len(counters.marginals(shape(15_001)).shares) == 15_000
    assert made
    assert all(len(v.words) < 20 * len(v.sizes) for v in made)


def test_samples_of_a_long_clause_are_balanced():
    [row] = counters.sample(Formula([range(1, 50_001)]))
    assert abs(sum(x > 0 for x in row) - 25_000) < 500


def test_counts_that_are_too_long_to_keep(monkeypatch):
    monkeypatch.setattr(values.Evaluation, "has_short_counts", lambda _: False)
    assert counters.compile(Formula([range(1, 3001)])).count(assume=[-7]).value == 2**2999 - 1
    for seed in range(90):
        formula = any_formula(seed)
        assume = [v * (-1) ** v for v in brute.counted(formula)[: seed % 4]]
        assert_counts(counters.compile(formula).count(assume=assume), brute.given(formula, assume))


def test_arithmetic_heeds_the_time_limit():
    circuit = counters.compile(components(20))
    for ask in circuit.marginals, circuit.count:
        with pytest.raises(TimeoutError), time_limit(0):
            ask(assume=[1])
