"""Our solver against pycryptosat, through the interface that they share."""

import random

import numpy as np
import pytest

from cnftools import Formula
from cnftools._formula.rows import RowBuffer, Rows
from cnftools._sat.clauses import close_scope, open_scope
from cnftools._sat.handover import export_learnts
from cnftools._sat.loading import prefer_variables
from cnftools._sat.oracles.cdcl import Cdcl
from cnftools._sat.oracles.cryptominisat import CryptoMiniSat
from cnftools._sat.oracles.oracle import checked_model
from cnftools._sat.search import settle
from tests import brute
from tests.seeds import seeded


def satisfies(true, clauses, xors):
    return all(true & set(c) for c in clauses) and all(len(true & set(x)) % 2 for x in xors)


@pytest.mark.long
@pytest.mark.parametrize(("num_vars", "seeds"), [(8, 300), (30, 150), (90, 30), (170, 6)])
def test_incremental_calls_agree(num_vars, seeds):
    pytest.importorskip("pycryptosat")
    variables, outcomes = np.arange(1, num_vars + 1, dtype=np.int32), set()
    theirs = CryptoMiniSat(Formula())
    for seed in range(seeds):
        rng = random.Random(seed)

        def rows(count, shortest, longest, rng=rng):
            return [
                brute.literals(rng, num_vars, rng.randint(shortest, longest)) for _ in range(count)
            ]

        clauses = rows(int(num_vars * rng.choice([1, 2, 3, 3.5])), 3, 3)
        xors = rows(rng.choice([0, 2, min(num_vars // 3, 12)]), 2, rng.choice([4, 9]))
        formula = Formula(clauses, xors=xors, num_vars=num_vars)
        ours, assumed = Cdcl(formula), []
        theirs.start_over(formula)
        for _ in range(25):
            assumed = assumed[: rng.randint(0, len(assumed))] + rows(1, 0, 3)[0]
            outcome = ours.solve(assumed)
            assert outcome == theirs.solve(assumed), seed
            outcomes.add(outcome)
            if outcome:
                true = set(np.where(ours.values(variables), variables, -variables).tolist())
                assert satisfies(true, clauses + [[x] for x in assumed], xors), seed
            more_clauses, more_xors = rows(rng.randint(0, 2), 1, 5), rows(rng.random() < 0.1, 1, 6)
            clauses, xors = clauses + more_clauses, xors + more_xors
            for oracle in ours, theirs:
                oracle.add_clauses(Rows.of(more_clauses))
                oracle.add_xors(Rows.of(more_xors))
    assert outcomes == {True, False}


def pigeonhole(holes):
    def sits(pigeon, hole):
        return pigeon * holes + hole + 1

    pigeons = range(holes + 1)
    clauses = [[sits(p, h) for h in range(holes)] for p in pigeons]
    clauses += [[-sits(p, h), -sits(q, h)] for h in range(holes) for p in pigeons for q in range(p)]
    return Formula(clauses)


@pytest.mark.parametrize("oracle", [Cdcl, CryptoMiniSat])
def test_a_call_out_of_conflicts_can_be_resumed(oracle):
    if oracle is CryptoMiniSat:
        pytest.importorskip("pycryptosat")
    solver = oracle(pigeonhole(8))
    assert solver.solve(conflicts=10) is None
    assert solver.solve() is False


def test_steps_bound_a_call():
    assert Cdcl(pigeonhole(12), steps=10_000).solve() is None


def test_gauss_jordan_decides_wide_systems_with_no_conflict():
    rng = random.Random(1)
    xors = [brute.literals(rng, 300, 150) for _ in range(280)]
    solver, variables = Cdcl(Formula(xors=xors)), np.arange(1, 301, dtype=np.int32)
    assert solver.solve(conflicts=1)
    assert satisfies(
        set(np.where(solver.values(variables), variables, -variables).tolist()), [], xors
    )


def hard_clauses(rng, num_vars):
    return [brute.literals(rng, num_vars, 3) for _ in range(int(4.22 * num_vars))]


@seeded(12)
def test_long_searches_agree_in_scopes_and_after_them(seeds):
    """Enough conflicts to distil, rephase and walk. What a scope implies must not outlive it."""
    pytest.importorskip("pycryptosat")
    theirs, rephasings = CryptoMiniSat(Formula()), 0
    for seed in seeds:
        rng = random.Random(seed)
        clauses = hard_clauses(rng, 190)
        ours = Cdcl(Formula(clauses[:-40]))
        for scoped in clauses[-40:], [*clauses[-30:], [rng.randint(1, 190)]], []:
            settle(ours.solver)
            open_scope(ours.solver)
            ours.add_clauses(Rows.of(scoped))
            theirs.start_over(whole := Formula(clauses[:-40] + scoped))
            assert (outcome := ours.solve()) == theirs.solve(), seed
            assert not outcome or len(checked_model(whole, ours))
            rephasings += ours.solver.schedule.rephasings
            close_scope(ours.solver)
        theirs.start_over(Formula(clauses[:-40]))
        lemmas = RowBuffer()
        export_learnts(ours.solver, 190, 4, lemmas)
        for lemma in list(lemmas.take())[::5]:
            assert theirs.solve([-literal for literal in lemma]) is False, seed
    assert rephasings


def test_local_search_finds_a_model_of_a_loose_random_formula():
    rng = random.Random(1)
    clauses = [brute.literals(rng, 3000, 3) for _ in range(11_700)]
    assert Cdcl(Formula(clauses)).solve(conflicts=100_000)


def test_a_model_with_all_inputs_false_is_found_by_luck():
    """Its first variable switches a hard formula on, and the solver starts with that true."""
    hard = pigeonhole(12)
    clauses = [[-1, *(x + (x > 0) - (x < 0) for x in clause)] for clause in hard.clauses]
    solver = Cdcl(Formula(clauses))
    solver.start_from(np.ones(1, np.bool_))
    prefer_variables(solver.solver, np.ones(1, np.int32))
    assert solver.solve(conflicts=2100)


def test_luck_is_not_tried_for_quadratic_time():
    """Each of the first variables fails at the end of one long chain, if it is false."""
    n, hard = 3000, pigeonhole(11)
    clauses = [[x + (2 * n if x > 0 else -2 * n) for x in clause] for clause in hard.clauses]
    clauses += [[-y, y + 1] for y in range(n + 1, 2 * n)]
    clauses += [[x, y] for x in range(1, n + 1) for y in (n + 1, -2 * n)]
    oracle = Cdcl(Formula(clauses))
    prefer_variables(oracle.solver, np.arange(2 * n + 1, 2 * n + hard.num_vars + 1, dtype=np.int32))
    assert oracle.solve(conflicts=2100) is None
    assert oracle.solver.budget.spent < n * n / 4
