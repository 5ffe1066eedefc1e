import random
import time

import pytest

from barbet import blast
from cnftools import Formula
from cnftools._listing import weighing
from corpora import xor_families
from corpora.forcing import AT_ONCE, EXACT_RIVALS, amended, eager, without
from counters import count, solve
from counters._account import Listener, listening
from counters._engines.listing.engine import Listing
from counters._engines.search.engine import Search
from counters._options import Request
from counters._schedule.rows import Share, Steps
from preprocess import support
from tests import brute
from tests.counters._engines.search.test_exact import assert_counts
from tests.counters._engines.simulation.test_simulation import random_circuit


def test_listing_in_slices_against_brute_force():
    for seed in range(500):
        rng, formula = random.Random(seed), brute.random_formula(seed)
        listing = Listing(support(formula) if seed % 3 == 0 else formula, Request())
        while not listing.answer:
            assert not listing.has_given_up
            listing.advance(rng.choice([20, 10**9]))
        assert_counts(listing.answer, formula)


@pytest.mark.parametrize("preprocess", [True, False])
def test_bulk_listing_against_brute_force(preprocess, monkeypatch):
    monkeypatch.setattr(weighing, "_LITERALS_A_LISTED", 1)
    engines = set()
    for seed in range(150):
        formula = brute.random_formula(seed)
        with eager("bulk listing"):
            result = count(formula, method="exact", preprocess=preprocess)
        assert_counts(result, formula)
        engines.add(result.engine)
    assert "listing" in engines


def test_listing_loses_its_promise_and_then_gives_up_on_many_models():
    listing = Listing(Formula(xors=[range(1, 30)]), Request())
    listing.advance(10**9)
    assert (listing.is_promising, listing.has_given_up) == (False, False)
    listing.advance(10**9)
    assert (listing.answer, listing.has_given_up) == (None, True)


@pytest.mark.parametrize("rival", ["listing", "simulation"])
@pytest.mark.parametrize("preprocess", [True, False])
def test_each_rival_against_brute_force(rival, preprocess):
    for seed in range(60):
        formula = brute.random_formula(seed)
        with eager(rival):
            result = count(formula, method="exact", preprocess=preprocess)
        assert_counts(result, formula)
        assert (result.method, result.engine) == ("exact", rival)
        assert (result.solver_calls > 0) == (rival == "listing")


@pytest.mark.parametrize("rival", ["listing", "frontier", "tree"])
def test_a_rival_on_an_idle_core_gives_the_answer_of_one_core(rival, monkeypatch):
    monkeypatch.setattr(Search, "advance", lambda *_: time.sleep(0.001) or 0)
    formula, models = xor_families.quadratic_system(10, 8, seed=1)
    results = []
    for jobs, share in (1, Share(10**15, 0)), (2, Share(0, 0)):
        own = {rival: {"start": Steps(0), "share": share, "dim_share": None}}
        with amended(dict.fromkeys(EXACT_RIVALS) | own, one_core_steps=0):
            results.append(count(formula, method="exact", preprocess=False, jobs=jobs))
    assert {(each.value, each.delta, each.engine) for each in results} == {(models, 1e-9, rival)}


def test_a_rival_ends_the_searching_passes():
    formula, models = xor_families.toy_cipher(14, 3, 12, seed=1)
    ends = {}
    listener = Listener(lambda standing: ends.update({standing.name: standing.end}))
    with (
        eager("simulation", start=Steps(1)),
        amended({"exact passes": {"turn": 1}}),
        listening(listener),
    ):
        assert count(formula, method="exact").value == models
    assert ends["exact passes"] == "stopped"


def is_model(literals, formula):
    true = set(literals)
    return (
        [*map(abs, literals)] == [*range(1, formula.num_vars + 1)]
        and all(true & set(clause) for clause in formula.clauses)
        and all(len(true & set(xor)) % 2 for xor in formula.xors)
    )


@pytest.mark.long
@pytest.mark.parametrize(("simulates", "jobs"), [(True, 1), (False, 1), (False, 3)])
def test_solving_through_the_passes_against_brute_force(simulates, jobs):
    changes = {"cdcl": {"turn": 1, "tuning": {"first_conflicts": 1}}}
    changes["simulation"] = AT_ONCE if simulates else None
    for seed in range(200 // jobs):
        formula = random_circuit(seed) if seed % 2 else brute.random_formula(seed)
        with without("brief cdcl"), amended(changes, one_core_steps=0):
            model = solve(formula, jobs=jobs)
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
