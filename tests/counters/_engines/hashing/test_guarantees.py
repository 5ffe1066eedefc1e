"""Seeded statistical tests of each method's (epsilon, delta)."""

import itertools
import math
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from cnftools import BarbetError, Dnf, Formula
from corpora.forcing import without
from counters import HashingOptions, Interrupted, count
from counters._engines.hashing.confidence import Failure
from counters._engines.hashing.densities import least_densities, prefix_densities
from counters._engines.hashing.engine import _root
from counters._engines.hashing.hash import Hash
from counters._engines.hashing.rounds import Rounds
from counters._engines.hashing.schemes import (
    ApproxMc1,
    ApproxMc2,
    Rounding,
    SparseCount,
    SparseCount2,
)


@pytest.fixture(autouse=True)
def always_hash(monkeypatch):
    """`approx` would count formulas this easy exactly."""
    monkeypatch.setattr("counters._methods.dnf._FEW_FREE", 1000)
    with without("part search"):
        yield


def chain(length):
    """No two neighbours are false: connected, and counted by a Fibonacci number."""
    before, models = 1, 2
    for _ in range(length - 1):
        before, models = models, before + models
    return Formula([v, v + 1] for v in range(1, length)), models


def disjoint_cubes(number):
    return Dnf([3 * i + 1, -3 * i - 2, 3 * i + 3] for i in range(number)), 8**number - 7**number


CASES = {
    "approx": ("approx", chain(24), 0.8, 150),
    "approx, tight": ("approx", chain(24), 0.3, 30),
    "approx, loose": ("approx", chain(24), 4, 100),
    "approx, dnf": ("approx", disjoint_cubes(30), 0.8, 60),
    "approxmc1": ("approxmc1", chain(14), 0.8, 10),
    "approxmc2": ("approxmc2", chain(24), 0.8, 50),
    "approxmc2, dnf": ("approxmc2", disjoint_cubes(30), 0.8, 30),
    "approxmc3": ("approxmc3", chain(24), 0.8, 50),
    "sparsecount": ("sparsecount", chain(5), 1, 5),
    "sparsecount2": ("sparsecount2", chain(7), 1, 5),
}


def share_outside(method, known, epsilon, runs):
    formula, models = known
    outside = 0
    for seed in range(runs):
        try:
            result = count(formula, method=method, epsilon=epsilon, seed=seed, preprocess=False)
        except BarbetError:  # no round found a small cell
            outside += 1
            continue
        assert (result.exact, result.epsilon, result.delta) == (False, epsilon, 0.2)
        outside += not models / (1 + epsilon) <= result.value <= models * (1 + epsilon)
    return outside / runs


@pytest.mark.long
@pytest.mark.parametrize("case", CASES)
def test_estimates_keep_their_promise(case):
    assert share_outside(*CASES[case]) <= 0.2


@pytest.mark.parametrize("case", CASES)
def test_a_degenerate_hash_breaks_the_promise(case, monkeypatch):
    prefix = Hash.prefix

    def repeating_itself(self, level):
        return np.repeat(prefix(self, level)[::3], 3, axis=0)[:level]

    monkeypatch.setattr(Hash, "prefix", repeating_itself)
    method, known, epsilon, runs = CASES[case]
    assert share_outside(method, known, epsilon, min(runs // 3, 10)) > 0.2


def test_the_constants():
    schemes = [scheme(0.8, 0.2, 100) for scheme in (ApproxMc1, ApproxMc2, Rounding)]
    assert [(s.threshold, s.rounds) for s in schemes] == [(53, 137), (73, 9), (73, 3)]


@pytest.mark.parametrize("width", [3, 10, 40])
def test_densities_meet_the_variance_bound_at_every_level(width):
    def variance(level, density):
        others, expected = 2 ** (level + 1) - 1, 0
        for distance in range(1, width + 1):
            taken = min(others, math.comb(width, distance))
            expected += taken * ((1 + (1 - 2 * Fraction(density)) ** distance) / 2) ** level
            others -= taken
        return 2 + 2 * expected - 4

    least, sliced = least_densities(width), prefix_densities(width)
    assert len(least) == width
    for level in range(1, width):
        assert variance(level, least[level - 1]) <= 0.8 * 4 + 1e-9
        assert variance(level, least[level - 1] * 0.999) > 0.8 * 4
        assert least[level - 1] <= sliced[:level].min() <= 0.5


def most_chance_of_an_empty_cell(models, width, densities):
    """Cantelli's inequality on Lemma 2's variance, for a row of each density."""
    mean, others, neighbours = models / 2 ** len(densities), models - 1, 0
    for distance in range(1, width + 1):
        taken = min(others, math.comb(width, distance))
        neighbours += taken * np.prod((1 + (1 - 2 * densities) ** distance) / 2)
        if not (others := others - taken):
            break
    return 1 - mean / (1 + neighbours)


@pytest.mark.long
@pytest.mark.parametrize("width", [1, 2, 5, 12, 40])
@pytest.mark.parametrize("kind", [SparseCount, SparseCount2])
def test_sparse_estimates_are_within_a_factor_4_of_any_count(kind, width):
    scheme = kind(3, 0.2, width)
    scheme.prepare(None, (0, 0))
    trials, scheme.trials = getattr(scheme, "trials", scheme.rounds), 1
    assert scheme.copies == 1
    assert width * math.exp(-2 * trials * (1 / 2 - 4 / 9) ** 2) <= 0.2

    def may_be_mostly_empty(models, level):
        rows = scheme.densities[:level]
        rows = np.full(level, rows[-1]) if kind is SparseCount else rows
        return most_chance_of_an_empty_cell(models, width, rows) > 4 / 9 + 1e-9

    def estimate(first_empty):
        cells = SimpleNamespace(count=lambda rows, _: int(len(rows) < first_empty))
        return scheme.run_round(cells, (0, 0))

    levels, beyond = range(1, width + 1), width + 1
    counts = {round(2 ** (step / 16)) for step in range(16 * width + 1)}
    for models in counts | {2**level - 1 for level in levels}:
        lowest = next((m for m in levels if may_be_mostly_empty(models, m)), beyond)
        highest = next((m for m in levels if models / 2**m <= 4 / 9), beyond)
        assert models / 4 <= estimate(lowest) <= estimate(highest) <= 4 * models


@pytest.mark.parametrize("epsilon", [0.1, 0.32, 0.42, 0.59, 0.8, 1, 3])
def test_a_sparse_estimate_keeps_its_tolerance_once_it_is_made_whole(epsilon):
    scheme = SparseCount2(epsilon, 0.2, 10)
    for models, level in itertools.product(range(1, 70), range(7 * scheme.copies)):
        if models**scheme.copies < 4 << level < 9 * models**scheme.copies:
            root = _root(1 << level, scheme.copies)
            tolerance, whole = scheme.tolerance_of_whole(root), round(root)
            assert max(models / whole, whole / models) <= 1 + tolerance + 1e-12
            assert tolerance == epsilon or (epsilon < 0.8 and tolerance > epsilon)
    assert scheme.tolerance_of_whole(_root(1 << 5000, scheme.copies)) == epsilon


@pytest.mark.parametrize("finished", range(1, 6))
def test_an_unfinished_median_is_bounded_whichever_rounds_finished(finished):
    chances, worst = {-1: 0.157, 1: 0.169, 0: 1 - 0.157 - 0.169}, 0
    for outcomes in itertools.product(chances, repeat=5):
        subsets = itertools.combinations(sorted(outcomes), finished)
        if any(subset[(finished - 1) // 2] for subset in subsets):
            worst += math.prod(map(chances.get, outcomes))
    assert worst <= Failure(0.157, 0.169).of_median(5, finished) + 1e-12 <= 1.4 * worst


@pytest.mark.filterwarnings("ignore:a round failed")
@pytest.mark.parametrize("stop", [TimeoutError, MemoryError, KeyboardInterrupt])
def test_a_stopped_run_gives_the_estimate_so_far(stop, monkeypatch):
    formula, models = chain(24)
    run_round, allowed = Rounds.__call__, 2

    def stopping(self, index):
        if index >= allowed:
            raise stop
        return run_round(self, index)

    monkeypatch.setattr(Rounds, "__call__", stopping)
    try:
        result = count(formula, method="approx", preprocess=False)
        assert stop is not KeyboardInterrupt
    except Interrupted as interruption:
        result = interruption.count
    assert (result.rounds, round(result.delta, 3)) == (2, 0.477)
    assert models / 1.8 <= result.value <= models * 1.8
    allowed = 0
    with pytest.raises(stop):
        count(formula, method="approx", preprocess=False)


@pytest.mark.parametrize("method", ["approx", "approxmc2", "approxmc3"])
def test_jobs_and_oracle_change_no_answer(method):
    pytest.importorskip("pycryptosat")
    formula, _ = chain(30)
    variants = [{"jobs": 1}, {"jobs": 2}, {"jobs": 5}, {"hashing": HashingOptions(oracle="cms")}]
    assert len({count(formula, method=method, preprocess=False, **v).value for v in variants}) == 1


def test_dnf_counts_that_are_small_are_exact():
    assert count(Dnf([[1, 2], [2, -3], [4, -4]], num_vars=70)).value == 3 << 67
    assert count(Dnf([[1, 2], [-1, 3]], projection=[2, 3])).value == 3
    assert [count(Dnf(cubes, num_vars=2)).value for cubes in ([], [[]])] == [0, 4]
