import random

import pytest

from barbet import blast
from cnftools import Formula
from cnftools._budget import time_limit
from corpora import xor_families
from counters import ExactOptions, _exactly, _rivals, _solve, count, solve
from counters._exact.counter import ExactCounter
from counters._exact.listing import Listing
from counters._simulation.simulation import Simulation
from preprocess import support
from tests import brute
from tests.counters._exact.test_exact import assert_counts
from tests.counters._simulation.test_simulation import random_circuit


def test_listing_in_slices_against_brute_force():
    for seed in range(500):
        rng, formula = random.Random(seed), brute.random_formula(seed)
        listing = Listing(support(formula) if seed % 3 == 0 else formula)
        while not (result := listing.run(rng.choice([20, 10**9]), listing.found + 1 + seed % 50)):
            assert not listing.has_given_up()
        assert_counts(result, formula)


def test_listing_gives_up_on_many_models():
    listing = Listing(Formula([range(1, 30)]))
    assert listing.run(10**9) is None
    assert listing.has_given_up()


@pytest.mark.parametrize("rival", ["listing", "simulation"])
@pytest.mark.parametrize("preprocess", [True, False])
def test_each_rival_wins_against_a_search_that_never_ends(rival, preprocess, monkeypatch):
    monkeypatch.setattr(
        ExactCounter, "run", lambda self, steps: setattr(self.state, "steps_before", steps)
    )
    monkeypatch.setattr(_exactly, "_is_young", lambda _: True)
    monkeypatch.setattr(_rivals.Rivals, "_all_attempts", lambda _: [])
    loser = ("_listing", None) if rival == "simulation" else ("_plan", lambda _: None)
    monkeypatch.setattr(_rivals.Rivals, *loser)
    for seed in range(60):
        formula = brute.random_formula(seed)
        result = count(formula, method="exact", preprocess=preprocess)
        assert_counts(result, formula)
        assert (result.method, result.engine) == ("exact", rival)
        assert (result.solver_calls > 0) == (rival == "listing")


@pytest.mark.parametrize("rival", ["listing", "frontier"])
def test_a_rival_on_the_spare_core_gives_the_answer_of_one_core(rival, monkeypatch):
    monkeypatch.setattr(ExactCounter, "run", lambda *_: None)
    monkeypatch.setattr(_exactly, "_is_young", lambda _: True)
    monkeypatch.setattr(_rivals, "_FRONTIER_START", 0)
    monkeypatch.setattr(_rivals.Rivals, "_plan", lambda _: None)
    if rival == "frontier":
        monkeypatch.setattr(_rivals.Rivals, "_listing", None)
    formula, models = xor_families.quadratic_system(10, 8, seed=1)
    keywords = {"method": "exact", "preprocess": False}
    keywords["exact"] = ExactOptions(frontier=rival == "frontier")
    alone = count(formula, jobs=1, **keywords)
    for turn_on_the_callers_core in ("_list", "_advance_frontier"):
        monkeypatch.setattr(_rivals.Rivals, turn_on_the_callers_core, None)
    beside = count(formula, jobs=2, **keywords)
    assert (alone.value, alone.delta) == (beside.value, beside.delta) == (models, 1e-9)


def test_a_rival_ends_the_searching_passes(monkeypatch):
    monkeypatch.setattr(_exactly.Portfolio, "first_attempt", lambda _: None)
    monkeypatch.setattr(_exactly, "ExactCounter", None)
    formula, models = xor_families.toy_cipher(14, 3, 12, seed=1)
    assert count(formula, method="exact").value == models


@pytest.mark.parametrize("rival", [Listing, Simulation])
def test_a_rival_that_ran_out_of_memory_is_never_resumed(rival, monkeypatch):
    calls = []

    def fail(*_):
        calls.append(1)
        raise MemoryError

    monkeypatch.setattr(rival, "run", fail)
    monkeypatch.setattr(_exactly, "_SLICE", 2000)
    if rival is Listing:
        monkeypatch.setattr(_rivals.Rivals, "_plan", lambda _: None)
    formula, models = xor_families.quadratic_system(12, 8, seed=1)
    assert count(formula, method="exact", preprocess=False).value == models
    assert len(calls) == 1


def test_the_passes_running_out_of_their_time_does_not_end_the_count():
    formula, models = xor_families.toy_cipher(12, 3, 10, seed=1)
    rivals = _rivals.Rivals(formula, formula, jobs=1)
    with rivals.between_passes() as take_turn, time_limit(-1):
        take_turn()
    assert rivals.count is None
    assert rivals.finish_turn(10**7).value == models


def is_model(literals, formula):
    true = set(literals)
    return (
        [*map(abs, literals)] == [*range(1, formula.num_vars + 1)]
        and all(true & set(clause) for clause in formula.clauses)
        and all(len(true & set(xor)) % 2 for xor in formula.xors)
    )


@pytest.mark.parametrize("simulates", [True, False])
def test_solving_through_the_passes_against_brute_force(simulates, monkeypatch):
    monkeypatch.setattr(_solve, "_EARLY_STEPS", 0)
    monkeypatch.setattr(_solve, "_EARLY_STEPS_A_LITERAL", 0)
    monkeypatch.setattr(_solve, "_FIRST_CONFLICTS", 1)
    if not simulates:
        monkeypatch.setattr(_rivals.Rivals, "_plan", lambda _: None)
    for seed in range(200):
        formula = random_circuit(seed) if seed % 2 else brute.random_formula(seed)
        model = solve(formula)
        assert is_model(model, formula) if len(brute.models(formula)) else model is None


def test_solving_what_resolution_cannot():
    quadratic = xor_families.planted_quadratic_system(24, 48, seed=1)
    for formula in (
        blast(quadratic),
        xor_families.wide_tseitin(200, 450, seed=1).formula,
        xor_families.bilinear_system(6, 30, 36, seed=1).formula,
    ):
        assert is_model(solve(formula), formula)
    assert solve(xor_families.wide_tseitin(200, 450, seed=1, satisfiable=False).formula) is None
