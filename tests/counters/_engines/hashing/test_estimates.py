import itertools
import math
import random
from fractions import Fraction

import pytest

from cnftools import BarbetError, Dnf, Formula, read_cnf_or_dnf
from corpora import forcing
from corpora.forcing import amended
from counters import count
from counters._engines.hashing import weighted
from counters._engines.hashing.gadgets import with_gadgets
from counters._schedule.rows import Steps
from tests import brute
from tests.counters._engines.phases.test_weights import KINDS, reweighed
from tests.preprocess._passes.test_sequences import VARIANTS


def is_within(value, truth, epsilon):
    value, allowed = Fraction(value), 1 + Fraction(epsilon) + Fraction(1, 10**15)
    return value <= truth * allowed and truth <= value * allowed


def assert_promise_kept(results, truth, epsilon, delta):
    """Fails if a counter that errs with probability δ would do so badly once in a thousand."""
    assert all(not r.exact and r.epsilon <= epsilon and r.delta <= delta for r in results)
    misses, n = sum(not is_within(r.value, truth, epsilon) for r in results), len(results)
    assert (
        sum(math.comb(n, k) * delta**k * (1 - delta) ** (n - k) for k in range(misses, n + 1))
        > 1e-3
    )


def test_gadgets_keep_the_count_within_their_error():
    for seed in range(100):
        formula = reweighed(brute.random_formula(seed, 7), seed, [0, 0.123, 0.5, 0.9, 3], 0.4)
        variables = [v for v in formula.weights if v > 0]
        reduced, factor, error = with_gadgets(formula, variables, 0.1)
        assert (reduced.weights, error <= 0.1) == ({}, True)
        value = count(reduced, method="exact").value * factor
        assert is_within(value, brute.count(formula), error), seed


def test_weightmc_through_random_passes():
    misses = 0
    for seed in range(100):
        rng = random.Random(seed)
        choices = [0, 0.123, 2, "1e-5"] if seed % 2 else [0.4, 0.5, 0.6]
        formula = reweighed(brute.random_formula(seed), seed, choices)
        truth, has_models = brute.count(formula), len(brute.models(formula)) > 0
        for step in rng.choices(VARIANTS, k=rng.randint(0, 3)):
            formula = step(formula)
        result = count(formula, method="weightmc", seed=seed, preprocess=seed % 3 > 0)
        is_right = is_within(result.value, truth, result.epsilon)
        assert (is_right or result.delta > 0, result.satisfiable) == (True, has_models), seed
        misses += not is_right
    assert misses < 3


@pytest.mark.parametrize("is_tilted", [True, False])
def test_weightmc_keeps_its_promise(is_tilted):
    rng = random.Random(1)
    weights = {1: 0.3, 2: 0.6, 3: 0.45} if is_tilted else {1: 0.0123, 2: 0.9, 3: 0.31, 4: 0.77}
    formula = Formula([brute.literals(rng, 18, 3) for _ in range(20)], weights=weights)
    assert bool(weighted.reduced(formula, 0.8).formula.weights) == is_tilted
    keywords = {"method": "weightmc", "epsilon": 0.5, "preprocess": False}
    with forcing.without("part search"):
        results = [count(formula, seed=seed, **keywords) for seed in range(25)]
    assert_promise_kept(results, brute.count(formula), 0.5, 0.2)


def dnf_count(cubes, formula):
    negation = brute.but(formula, clauses=[[-x for x in cube] for cube in cubes])
    return brute.count(brute.but(formula, clauses=[])) - brute.count(negation)


@pytest.mark.long
@pytest.mark.parametrize("kind", KINDS)
def test_small_dnfs_are_counted_exactly(kind):
    for seed in range(40):
        rng, formula = random.Random(seed), reweighed(Formula(num_vars=9), seed, KINDS[kind])
        cubes = [brute.literals(rng, 9, rng.randint(1, 4)) for _ in range(seed % 9)]
        given, truth = Dnf(cubes, num_vars=9, weights=formula.weights), dnf_count(cubes, formula)
        assert count(given, rational=True).value == truth
        result = count(given)
        assert (complex(result.value), result.exact) == (pytest.approx(complex(truth)), True)


@pytest.mark.parametrize("choices", [[], [0.01, 0.3, 2, "1e-40"], [0, 0.5, 0.5, 0.9, 3, 1]])
def test_coverage_keeps_its_promise(choices):
    rng, formula = random.Random(2), reweighed(Formula(num_vars=12), 3, choices, bool(choices))
    cubes = [brute.literals(rng, 12, rng.randint(3, 6)) for _ in range(25)]
    given = Dnf(cubes, num_vars=12, weights=formula.weights)
    with forcing.without("negation search"):
        results = [count(given, epsilon=0.1, delta=0.05, seed=seed) for seed in range(60)]
    assert_promise_kept(results, dnf_count(cubes, formula), 0.1, 0.05)


def test_coverage_of_cubes_lighter_than_any_double():
    cubes = [range(start, start + 2000) for start in (1, 2, 3)]
    result = count(Dnf(cubes, weights=dict.fromkeys(range(1, 2003), 0.5)), epsilon=0.05)
    assert is_within(result.value, Fraction(2, 2**2000), 0.05)


def test_pepins_weights(tmp_path):
    (path := tmp_path / "f.dnf").write_text("p dnf 20 2\nw 1 2/3\nw 2 3/4\n1 2 3 0\n1 -5 0\n")
    assert count(read_cnf_or_dnf(path), rational=True).value == Fraction(11, 24)


def test_estimates_refuse_signs():
    formulas = Formula([[1, 2]], weights={1: -1, -1: 2}), Dnf([[1, 2]], weights={1: -1, -1: 2})
    for formula, method in itertools.product(formulas, ["weightmc", "approxmc2"]):
        with pytest.raises(BarbetError, match="weights"):
            count(formula, method=method)


def test_auto_estimates_a_narrow_formula_once_its_patience_is_over():
    rng = random.Random(1)
    formula = Formula([brute.literals(rng, 18, 3) for _ in range(20)], weights={1: 0.3, 2: 0.6})
    assert count(formula, preprocess=False).method == "exact"
    with forcing.without("listing"), amended({"weighted hashing": {"start": Steps(0)}}):
        result = count(formula, preprocess=False)
        assert (result.method, result.exact) == ("weightmc", False)
        assert is_within(result.value, brute.count(formula), 0.8)
        with amended({"weighted hashing": {"tuning": {"widest": 10}}}):
            assert count(formula, preprocess=False).method == "exact"


def test_the_printed_epsilon_covers_the_gadgets_error():
    weights = {1: "1.01234544", 2: "1e-30", 3: "1e-30", -1: 1, -2: 1, -3: 1}
    formula = Formula([[1, 2, 3], [-1, -2], [-2, -3], [-1, -3]], weights=weights)
    result = count(formula, method="weightmc", preprocess=False)
    assert is_within(result.value, brute.count(formula), float(f"{result.epsilon:g}"))
