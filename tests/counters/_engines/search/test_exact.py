import random
from decimal import Decimal
from fractions import Fraction

import pytest

from cnftools import Formula
from corpora import generators
from counters import ExactOptions, count
from counters._engines.search import cache
from counters._engines.search.counter import ExactCounter
from preprocess import support
from tests import brute

SWITCHES = """exact_keys csvsads phase_selection support edr tree_decomposition branch_on_defined
bit_search"""


def random_options(rng):
    return ExactOptions(
        **{name: rng.random() < 0.5 for name in SWITCHES.split()},
        memory=rng.choice([0.0002, 0.002, 100]),
        hash_bits=rng.choice([1, 9, 40, 64, 128]),
        restart_after=rng.randint(0, 20),
    )


def clustered_formula(seed):
    """Tight clusters around a few hubs: they split apart, and some then have no model."""
    rng, hubs, size = random.Random(seed), 4, 6
    clauses, xors = [], []
    for start in range(hubs, hubs + 3 * size, size):

        def local(length, rng=rng, start=start):
            return [x + start * (x // abs(x)) for x in brute.literals(rng, size, length)]

        for _ in range(rng.randint(8, 30)):
            clauses.append(
                local(rng.choice([2, 3, 3, 3])) + brute.literals(rng, hubs, rng.randint(0, 2))
            )
        xors += [
            local(rng.randint(2, 5)) + brute.literals(rng, hubs, 1)
            for _ in range(rng.randint(0, 2))
        ]
    shown = rng.sample(range(1, 23), rng.randint(3, 22)) if rng.random() < 0.5 else range(1, 23)
    weighted = rng.sample(shown, rng.choice([0, 3]))
    weights = {s * v: rng.choice(brute.WEIGHTS) for v in weighted for s in (1, -1)}
    return Formula(clauses, xors=xors, num_vars=22, projection=shown, weights=weights)


def assert_counts(result, formula):
    expected = brute.count(formula)
    assert abs(Fraction(result.value) - expected) <= abs(expected) * Fraction(
        bool(formula.weights), 10**15
    )
    assert result.satisfiable == (len(brute.models(formula)) > 0)
    assert result.exact


@pytest.mark.long
@pytest.mark.parametrize("make", [lambda seed: brute.random_formula(seed, 15), clustered_formula])
@pytest.mark.parametrize("batch", range(2))
def test_every_switch_against_brute_force(make, batch):
    evicted = doubled = ranked = 0
    for seed in range(600 * batch, 600 * (batch + 1)):
        rng, formula = random.Random(seed), make(seed)
        options = random_options(rng)
        counter = ExactCounter(support(formula) if seed % 3 == 0 else formula, options, seed)
        while not (result := counter.run(rng.choice([300, 10**9]))):
            pass
        assert_counts(result, formula)
        assert result.delta <= options.cache_delta
        evicted += counter.state.cache.shards.headers.array()[
            cache._EVICTIONS :: cache._STRIDE
        ].any()
        doubled += counter._hash_bits > options.hash_bits
        ranked += len(counter.state.system.pivot_rows) > 0
    assert min(evicted, doubled, ranked) > 20


@pytest.mark.long
@pytest.mark.parametrize("method", ["exact", "auto"])
@pytest.mark.parametrize("preprocess", [True, False])
def test_the_library_call(method, preprocess):
    for seed in range(150):
        formula = brute.random_formula(seed)
        result = count(formula, method=method, preprocess=preprocess)
        assert_counts(result, formula)
        assert (result.kind, type(result.value)) == (
            formula.kind,
            Decimal if formula.weights else int,
        )


@pytest.mark.parametrize("preprocess", [True, False])
def test_known_counts(preprocess):
    for formula, models in (
        generators.tseitin(14, seed=1),
        generators.tseitin(14, seed=1, satisfiable=False),
        generators.xor_system(200, 120, 100, clauses=6, seed=1),
        generators.parity_circuit(6, 4, seed=1),
        generators.independent_clauses([3000]),
        generators.independent_clauses(range(1, 200)),
    ):
        assert count(formula, method="exact", preprocess=preprocess).value == models


@pytest.mark.parametrize("preprocess", [True, False])
def test_weights_far_below_a_double(preprocess):
    weights = {s * v: Fraction(1, 1000) for v in range(1, 2001) for s in (1, -1)}
    result = count(Formula([[1, 2]], weights=weights), preprocess=preprocess)
    assert abs(Fraction(result.value) / (Fraction(3, 4) * Fraction(2, 1000) ** 2000) - 1) < 1e-15
    assert result.value.adjusted() == -5399


def test_cancelling_weights_lose_no_digit():
    weights = {1: 10**60, -1: 1 - 10**60, 2: 0.25, -2: 0}
    assert count(Formula([[1, 2]], weights=weights), preprocess=False).value == Decimal("0.25")


def test_a_zero_count_can_be_satisfiable():
    result = count(Formula([[1, 2], [-1, 2]], weights={1: 1, -1: -1}), preprocess=False)
    assert (result.value, result.satisfiable) == (0, True)
