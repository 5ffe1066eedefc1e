"""Sets of XORs past the size at which a matrix always pays."""

import itertools

import numpy as np
import pytest

from cnftools import Formula
from cnftools._kernels import polling
from cnftools._runtime import budget as _budget
from cnftools._runtime.budget import time_limit
from cnftools._sat import xor_plan
from cnftools._sat.gauss import WIDE_ROW
from cnftools._sat.oracles.cdcl import Cdcl
from cnftools._sat.oracles.oracle import checked_model
from corpora.forcing import without
from counters import ExactOptions, solve
from counters._engines.search.counter import ExactCounter
from tests import brute


def system(rows, columns, length, clauses=0):
    rng = np.random.default_rng(1)

    def row(size):
        return ((rng.choice(columns, size, replace=False) + 1) * rng.choice([-1, 1], size)).tolist()

    return Formula([row(3) for _ in range(clauses)], xors=[row(length) for _ in range(rows)])


@pytest.mark.parametrize("clauses", [0, 2000])
def test_dense_xors_are_neither_blasted_nor_pivoted_at_each_decision(clauses):
    formula = system(600, 30_000, 1000, clauses)
    oracle = Cdcl(formula)
    assert oracle.solver.num_vars == formula.num_vars
    assert oracle.solve(conflicts=0) is None
    built = oracle.solver.budget.spent
    assert oracle.solve()
    assert oracle.solver.budget.spent - built < built
    assert len(checked_model(formula, oracle)) == formula.num_vars


def test_one_wide_xor_is_not_pivoted_at_each_decision():
    size = 2 * WIDE_ROW
    oracle = Cdcl(formula := Formula(xors=[range(1, size + 1)]))
    assert oracle.solve()
    assert oracle.solver.matrices.basic.array().tolist() == [0]
    assert (checked_model(formula, oracle) > 0).sum() % 2 == 1


@pytest.mark.parametrize("left_open", [[1, 2], [2, 70], [64, WIDE_ROW], [WIDE_ROW + 99]])
def test_a_wide_row_finds_open_columns_on_either_side_of_its_watch(left_open):
    size, rng = WIDE_ROW + 200, np.random.default_rng(1)
    oracle = Cdcl(formula := Formula(xors=[range(1, size + 1)]))
    others = np.setdiff1d(np.arange(1, size + 1), left_open)
    for order in others, others[::-1], rng.permutation(others):
        assert oracle.solve((-order).tolist())
        assert (checked_model(formula, oracle) > 0).sum() == 1
        assert oracle.solve([*(-order).tolist(), *(-v for v in left_open)]) is False


def test_sparse_xors_are_blasted_unless_they_are_all_there_is_to_solve():
    formula = system(4000, 6000, 8)
    assert not xor_plan.xor_plan(formula, any_matrix=False).in_matrix.any()
    with without("cdcl", "simulation"):
        assert len(solve(formula)) == formula.num_vars


def test_clauses_on_every_variable_of_dense_xors_need_no_long_search():
    formula = system(300, 4000, 2000, clauses=10_000)
    with without("cdcl", "simulation"):
        assert len(solve(formula)) == formula.num_vars


def test_every_matrix_taken_for_huge_against_brute_force(monkeypatch):
    monkeypatch.setattr(xor_plan, "_LARGEST_MATRIX", 0)
    monkeypatch.setattr("counters._engines.cdcl.brief.MOST_BLASTED", 0)
    monkeypatch.setattr("preprocess._xors.bird.MOST_BLASTED", 0)
    for rows, clauses in itertools.product(range(1, 12), range(0, 30, 3)):
        formula = system(rows, 10, 6, clauses)
        assert (solve(formula) is not None) == (brute.count(formula) > 0)
        assert ExactCounter(formula, ExactOptions(), 1).run().value == brute.count(formula)


def test_elimination_for_a_model_ends_at_the_time_limit(monkeypatch):
    monkeypatch.delattr(Cdcl, "solve")
    with pytest.raises(TimeoutError):
        solve(system(4000, 6000, 8), time_limit=0)


def started_leaf():
    """A counter of one linear component, most of whose rows are dependent."""
    rows = [list(map(int, row)) for row in system(3000, 9000, 8).xors]
    sums = [[*a, -b[0], *b[1:]] for a, b in itertools.pairwise(rows)]
    return ExactCounter(Formula(xors=rows + sums), ExactOptions(tree_decomposition=False), 1)


def test_a_huge_linear_leaf_ends_at_the_time_limit():
    whole, late = started_leaf(), started_leaf()
    assert whole.run().value > 0
    with time_limit(0), pytest.raises(TimeoutError):
        late.run()
    assert len(late.state.system.pivots) < len(whole.state.system.pivots)


def test_a_huge_linear_leaf_polls_by_its_work(monkeypatch):
    counter, polled = started_leaf(), [0]
    monkeypatch.setitem(
        polling._own(), polling.HOOK_KEY, lambda: polled.append(counter.state.system.budget.spent)
    )
    counter.run()
    assert counter.steps > 10 * _budget._STEPS_BETWEEN_POLLS
    assert np.diff([*polled, counter.steps]).max() < 2 * _budget._STEPS_BETWEEN_POLLS
