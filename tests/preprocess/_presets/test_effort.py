"""How the presets spend their steps and their cores."""

import itertools
import random
from fractions import Fraction

import pytest

import preprocess
from cnftools import BarbetError, Formula, dumps, loads
from cnftools._formula.variables import used_mask
from cnftools._listing import weighing
from cnftools._runtime.budget import Budget
from counters import count
from preprocess._passes import _listed
from preprocess._passes.renumber import renumber
from preprocess._presets import credit, searching, stages as stages_module
from preprocess._presets.stages import Stages
from tests import brute
from tests.seeds import seeded


def names_in(formula, **options):
    names = []
    preprocess.preprocess(formula, observer=lambda name, *_: names.append(name), **options)
    return names


def random_clauses(seed, num_vars, count):
    rng = random.Random(seed)
    return Formula(brute.literals(rng, num_vars, 3) for _ in range(count))


@seeded(400)
def test_listing_keeps_the_count(seeds, monkeypatch):
    monkeypatch.setattr(weighing, "_LITERALS_A_LISTED", 1)
    replaced = 0
    for seed in seeds:
        given = brute.random_formula(seed)
        monkeypatch.setattr(_listed, "_BRANCHING_STEPS", seed % 2 * 10**6)
        result = _listed.listed_away(given, 1000, 1)
        replaced += result is not given
        assert brute.count(result) == brute.count(given), seed
        for purpose in "d4", "approx":
            written = dumps(preprocess.preprocess(given, purpose=purpose, effort=100))
            if purpose == "approx" or not given.weights:  # d4's weights are rounded
                assert count(loads(written), method="exact", rational=True).value == brute.count(
                    given
                )
    assert replaced > len(seeds) / 4


@pytest.mark.parametrize("purpose", ["exact", "ganak", "tididi", "d4"])
def test_a_long_weighted_count_is_written_in_full(purpose, monkeypatch):
    monkeypatch.setattr(weighing, "_LITERALS_A_LISTED", 1)
    rng = random.Random(1)
    weights = {s * v: Fraction(rng.randrange(10**8), 10**8) for v in range(1, 11) for s in (1, -1)}
    given = brute.but(random_clauses(1, 16, 30), projection=range(1, 11), weights=weights)
    written = dumps(preprocess.preprocess(given, purpose=purpose, effort=100))
    assert " folded" in written and not loads(written).intact.size
    kept = count(loads(written), method="exact", rational=True).value
    assert abs(kept / brute.count(given) - 1) <= 1e-14 * (purpose == "d4")


def test_a_kept_variable_prevents_listing(monkeypatch):
    monkeypatch.setattr(weighing, "_LITERALS_A_LISTED", 1)
    given = brute.but(random_clauses(1, 16, 45), projection=[1, 2, 3, 4, 5])
    result = preprocess.preprocess(given, keep=[3], effort=100)
    assert count(result, assume=[1]).value == brute.count(brute.given(given, [3]))


@seeded(200)
@pytest.mark.parametrize("purpose", ["exact", "approx"])
def test_searches_side_by_side_keep_the_count_and_the_bytes(seeds, purpose, monkeypatch):
    monkeypatch.setattr(stages_module, "_WORTH_THREADS", 0)
    monkeypatch.setattr("preprocess._presets.exact._DEAR", 0)
    for seed in seeds:
        monkeypatch.setattr(credit, "_LEAST_GAIN", [0.01, 0.9][seed % 2])  # so findings are merged
        given = brute.random_formula(seed, 16)
        one, three = (preprocess.preprocess(given, purpose=purpose, jobs=n) for n in (1, 3))
        assert dumps(one) == dumps(three), seed
        assert count(one, method="exact", rational=True).value == brute.count(given), seed


def test_parts_give_the_same_bytes_on_any_cores(monkeypatch):
    monkeypatch.setattr(searching, "_LARGEST_TO_SEARCH", 20)
    monkeypatch.setattr(searching, "_PART", 60)
    given = random_clauses(2, 12, 40)
    assert "parts" in names_in(given)
    assert len({dumps(preprocess.preprocess(given, jobs=n)) for n in (1, 2, 5)}) == 1


def test_jobs_must_be_positive():
    with pytest.raises(BarbetError, match="jobs"):
        preprocess.preprocess(Formula([[1]]), jobs=0)


@pytest.mark.parametrize(("share_kept", "runs"), [(0.98, 2), (0.75, 8)])
def test_searches_go_on_while_their_gains_pay_for_them(share_kept, runs):
    calls = []

    def costly(formula, effort):
        calls.append(effort)
        Budget().spent = 50_000_000
        kept = int(share_kept * len(formula.clauses))
        return brute.but(formula, clauses=list(formula.clauses)[:kept])

    stages = Stages(Formula(itertools.combinations(range(1, 30), 2)), None)
    for _ in range(8):
        stages.search(costly)
    assert len(calls) == runs


def test_a_longer_time_limit_buys_deeper_searches(monkeypatch):
    monkeypatch.setattr(credit, "_FIRST_CREDIT", 10**9)
    given = random_clauses(3, 110, 200)
    sweeps = [names_in(given, time_limit=t, effort=0.01).count("sweep") for t in (None, 20, 100)]
    assert sweeps[0] < sweeps[1] < sweeps[2]
    easy = random_clauses(3, 20, 40)
    assert names_in(easy, time_limit=1e308) == names_in(easy)


def test_a_model_is_carried_through_renumbering():
    stages = Stages(Formula([[2, 5], [-5, 7]], projection=[2, 5, 7]), None)
    searching.find_equal(stages)
    before = {abs(x): x > 0 for x in stages.hint().tolist()}
    stages.run(renumber)
    assert used_mask(stages.formula).sum() == 3
    origins = stages.formula.origins
    assert {origins[abs(x) - 1]: x > 0 for x in stages.hint().tolist()} == before != {}
