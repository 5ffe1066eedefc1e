import random
import statistics

from cnftools import Formula
from corpora.forcing import eager
from counters import count
from counters._engines.trials.engine import Trials
from counters._options import Request
from tests import brute


def estimate_of(formula, **options):
    trials = Trials(formula, Request(**options))
    while not (trials.answer or trials.has_given_up):
        trials.advance(10**6)
    return trials.answer


def loose_formula(seed):
    """Its hidden variables need a solver, and two of its counted ones are free."""
    rng = random.Random(seed)
    clauses = [brute.literals(rng, 18, 3) for _ in range(22)]
    xors = [brute.literals(rng, 18, 7)] * (seed % 2)
    return Formula(clauses, xors=xors, num_vars=20, projection=range(7, 21))


def test_estimates_are_within_the_tolerance_and_unbiased():
    ratios = []
    for seed in range(30):
        formula = loose_formula(seed)
        ratios.append(estimate_of(formula, seed=seed, epsilon=0.5).value / brute.count(formula))
    assert all(1 / 1.5 <= ratio <= 1.5 for ratio in ratios)
    assert abs(statistics.mean(ratios) - 1) < 0.02 < statistics.stdev(map(float, ratios)) * 4


def test_a_count_too_small_to_round_gets_no_estimate():
    assert estimate_of(Formula([[1, 2, 3]])) is None


def test_the_default_method_says_that_it_is_an_estimate():
    formula = Formula([[v, v + 1, v + 2] for v in range(1, 40)])
    with eager("trials", grace=None):
        result = count(formula, preprocess=False)
    assert (result.engine, result.method, result.exact) == ("trials", "approx", False)
    assert (result.epsilon, result.delta) == (0.8, 0.2)
    assert 0.8 < result.value / count(formula, method="exact").value < 1.25
