import collections
import itertools
import math
import random

import numpy as np
import pytest

import counters
from cnftools import BarbetError, Formula, dumps, loads
from corpora import xor_families
from corpora.forcing import amended, without
from counters._engines.hashing import sampler as hashed
from counters._sampling.completion import Completion
from counters._sampling.sample import SAMPLERS
from counters._schedule.rows import Share
from tests import brute
from tests.counters._compiled.test_circuit import any_formula


def as_number(literals):
    return sum(1 << x - 1 for x in literals if x > 0)


def deviations(samples, chances):
    """Pearson's statistic in standard deviations, by Wilson and Hilferty; rare models pooled."""
    seen, size = collections.Counter(map(as_number, samples)), len(samples)
    assert set(seen) <= {model for model, chance in chances.items() if chance}
    bins = [[0, 0.0]]
    for model, chance in chances.items():
        bins += [[0, 0.0]] * (bins[-1][1] >= 8)
        bins[-1] = [bins[-1][0] + seen[model], bins[-1][1] + size * chance]
    bins[-2:] = [np.sum(bins[-2:], axis=0)]
    if not (freedom := len(bins) - 1):
        return 0
    statistic = sum((found - expected) ** 2 / expected for found, expected in bins) / freedom
    return (statistic ** (1 / 3) - 1 + 2 / (9 * freedom)) / math.sqrt(2 / (9 * freedom))


def cases(seeds):
    for seed in seeds:
        formula = any_formula(seed)
        formula = brute.but(formula, weights={x: abs(w) for x, w in formula.weights.items()})
        if brute.count(formula):
            multiplier = ["", "c MUST MULTIPLY BY 6\n", "c MUST MULTIPLY BY 1/3\n"][seed % 5 % 3]
            yield seed, loads(dumps(formula) + multiplier), brute.chances(formula)


@pytest.mark.long
@pytest.mark.parametrize("route", ["brief", "preprocessed", "raw", "listed"])
def test_exact_samples_fit_brute_force(route):
    method, scores = "hashing" if route == "listed" else "exact", []
    for seed, formula, chances in cases(range(70)):
        with without(*["brief recording"] * (route == "preprocessed")):
            samples = counters.sample(
                formula, 2000, method=method, seed=seed, preprocess=route != "raw"
            )
        assert samples.exact or route == "listed"
        scores.append(deviations(list(samples), chances))
    assert max(scores) < 4
    assert abs(np.mean(scores)) < 0.5


@pytest.fixture
def no_listing(monkeypatch):
    monkeypatch.setattr(hashed, "_MOST_LISTED", 0)


def roomy_formula(seed):
    """With too many models to list, and two free variables."""
    rng = random.Random(seed)
    clauses = [brute.literals(rng, 13, 4) for _ in range(12)]
    weights = {1: 0.3, 2: 2, -2: 1, 15: 0.25} if seed % 2 else {}
    shown = [*range(1, 12), 14, 15] if seed % 4 > 1 else None
    xors = [brute.literals(rng, 13, 5)]
    return Formula(clauses, xors=xors, num_vars=15, projection=shown, weights=weights)


@pytest.mark.parametrize("seed", range(4))
def test_hashed_samples_fit_brute_force(seed, no_listing):
    formula = roomy_formula(seed)
    given = loads(dumps(formula) + "c MUST MULTIPLY BY 3\n" * (seed == 0))
    samples = counters.sample(given, 20_000, method="hashing", seed=seed)
    assert (samples.exact, samples.delta) == (False, 0.05)
    assert samples.epsilon < 2
    assert abs(deviations(list(samples), brute.chances(formula))) < 4


def test_the_statistic_catches_biased_samplers(no_listing, monkeypatch):
    formula = roomy_formula(0)
    tilted = brute.but(formula, weights={3: 0.35})
    assert deviations(list(counters.sample(tilted, 20_000)), brute.chances(formula)) > 4

    class Unshuffled(np.random.Generator):
        def permutation(self, size):
            return np.arange(size)

    monkeypatch.setattr(np.random, "default_rng", lambda key: Unshuffled(np.random.PCG64(key)))
    samples = list(counters.sample(formula, 20_000, method="hashing"))
    assert deviations(samples, brute.chances(formula)) > 4


def test_draws_are_unbiased_past_a_word():
    """Variable 1 leaves 2^200 - 1 models when true, and 2^201 - 2 when false."""
    formula = Formula([range(2, 202), [-1, 202]])
    true = sum(row[0] > 0 for row in counters.sample(formula, 9000, preprocess=False))
    assert abs(true - 3000) < 4 * math.sqrt(2000)


@pytest.mark.parametrize("method", ["exact", "hashing"])
def test_a_seed_fixes_the_samples_whatever_the_jobs(method, no_listing):
    def drawn(seed, jobs):
        return list(counters.sample(roomy_formula(1), 700, method=method, seed=seed, jobs=jobs))

    assert drawn(5, 1) == drawn(5, 3) != drawn(6, 1)


@pytest.mark.parametrize("has_grace", [True, False])
def test_auto_falls_back_on_hashing_and_may_be_overtaken(has_grace, no_listing):
    first = {"share": Share(10**15, 0), "grace": Share(10**9 * has_grace, 0)}
    with amended({"brief recording": None, "hashing passes": first, "sampler": first}):
        assert counters.sample(roomy_formula(0), 10).exact == has_grace


def test_samples_of_a_circuit_under_assumptions_and_new_weights():
    for seed, formula, _ in cases(range(0, 100, 5)):
        if shown := brute.counted(formula):
            assume, weights = [-shown[0]], {shown[-1]: 0.25, -shown[-1]: 0.5}
            asked = brute.but(brute.given(formula, assume), weights={**formula.weights, **weights})
            if brute.count(asked):
                samples = counters.compile(formula).sample(2000, assume=assume, weights=weights)
                assert deviations(list(samples), brute.chances(asked)) < 4, seed


def test_gates_come_back_with_no_solver_call_and_the_rest_with_one():
    gates = [[3, -1, -2], [-3, 1], [-3, 2]]
    by_cases = [[5, 6], [5, -6]]
    table = np.random.default_rng(1).integers(2, size=(200, 2), dtype=np.bool_)
    left, right = table.T
    for clauses, wanted, is_asked in (gates, 4, False), (gates + by_cases, 5, True):
        complete = Completion(Formula(clauses, xors=[[1, 3, -4]]), np.int32([1, 2]), wanted)
        expected = np.column_stack([table, left & right, left & ~right, left | True])
        assert (complete(table) == expected[:, :wanted]).all()
        assert bool(len(complete.lanes.solver.assumptions)) == is_asked


def test_samples_of_xors_that_no_search_could_take():
    formula = xor_families.wide_tseitin(200, 450, seed=1).formula
    samples = np.array(list(counters.sample(formula, 300))) > 0
    for xor in formula.xors:
        assert ((samples[:, np.abs(xor) - 1] == (np.array(xor) > 0)).sum(axis=1) % 2).all()
    assert abs(samples.mean() - 0.5) < 0.02


@pytest.mark.parametrize("method", SAMPLERS)
@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        (Formula([[1, 2], [-1], [-2]]), "unsatisfiable"),
        (Formula([[1]], weights={1: 0, -1: 1}), "count is 0"),
        (Formula([[1, 2]], weights={1: 0, -1: 0}), "count is 0"),
        (Formula([[1, 2]], weights={1: -1, -1: 1}), "negative"),
    ],
)
def test_what_cannot_be_sampled_is_refused_at_once(formula, cause, method):
    with pytest.raises(BarbetError, match=cause):
        counters.sample(formula, method=method)


def test_models_against_brute_force():
    for seed in range(120):
        formula = any_formula(seed)
        assume = brute.literals(random.Random(seed), formula.num_vars, seed % 2)
        given = loads(dumps(formula) + "c MUST MULTIPLY BY 5\n" * (seed % 5 == 0))
        found, shown = [*counters.models(given, assume=assume)], brute.counted(formula)
        assert all([*map(abs, model)] == shown for model in found)
        expected = brute.projected_models(brute.given(formula, assume), shown)
        assert sorted(map(as_number, found)) == expected, seed
        assert [*counters.models(given, assume=assume, limit=3)] == found[:3]


def test_models_stream():
    models = counters.models(Formula([range(1, 300)]))
    assert len({*map(tuple, itertools.islice(models, 20_000))}) == 20_000
    with pytest.raises(TimeoutError):
        collections.deque(counters.models(Formula([range(1, 300)]), time_limit=0.1), 0)


def test_counting_and_solving_under_assumptions():
    for seed in range(150):
        formula = brute.random_formula(seed)
        assume = brute.literals(random.Random(seed), formula.num_vars, 2)
        asked = brute.given(formula, assume)
        value = counters.count(formula, method="exact", assume=assume).value
        assert float(value) == pytest.approx(float(brute.count(asked)), rel=1e-14)
        model = counters.solve(formula, assume=assume)
        assert as_number(model) in brute.models(asked) if model else not len(brute.models(asked))


@pytest.mark.parametrize("method", ["hashing", "exact"])
def test_a_formula_that_a_preset_would_fold_is_still_sampled_in_full(method):
    chain = Formula([[v, v + 1] for v in range(1, 5)])
    with without("brief recording"):
        assert len({tuple(model) for model in counters.sample(chain, 600, method=method)}) == 13
