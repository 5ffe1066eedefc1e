"""Trades long XORs for shorter ones that say the same.

Each random pivot of the matrix shows new sums of its rows, and now and then a short one. The
shortest that are independent form the result. Finding the very shortest is hard in general.
"""

import random

import numpy as np

from cnftools._formula.formula import Formula, with_xors
from cnftools._formula.journal import noting_sums
from cnftools._gf2.integer_rows import IntegerBasis, as_integers, as_xors
from cnftools._runtime.budget import Budget

_SHORT = 8  # variables: sums of such rows are seldom shorter
_MOST_ROWS, _MOST_COLUMNS = 200, 1000
_STEPS, _STEPS_A_ROW, _PIVOTS_A_ROW = 3_000_000, 3, 300
_LEAST_GAIN = 0.1


def with_sparse_basis(formula: Formula) -> Formula:
    is_long = formula.xors.lengths() > _SHORT
    long = formula.xors.where(is_long)
    variables = np.unique(np.abs(long.literals))
    if not 1 < len(long) <= _MOST_ROWS or len(variables) > _MOST_COLUMNS:
        return formula
    rows = list(as_integers(long, variables))
    basis = _shortest_basis(_short_sums(rows, len(variables)))
    if sum(map(_length, basis)) > (1 - _LEAST_GAIN) * len(long.literals):
        return formula
    return with_xors(noting_sums(formula), formula.xors.where(~is_long) + as_xors(basis, variables))


def _length(row: int) -> int:
    return (row >> 1).bit_count()


def _short_sums(rows: list[int], columns: int) -> set[int]:
    """The rows, and the sums met on the way that are shorter than the longest row needed."""
    found, longest = set(rows), max(map(_length, rows))
    choose, budget = random.Random(0).randrange, Budget(_STEPS)
    for pivots in range(1, _PIVOTS_A_ROW * len(rows)):
        pivot, bit = rows[at := choose(len(rows))], 2 << choose(columns)
        budget.spent += _STEPS_A_ROW * (len(rows) if pivot & bit else 10)
        if pivot & bit:
            rows = [row ^ pivot if row & bit else row for row in rows]
            rows[at] = pivot
            found.update(row for row in rows if row.bit_count() <= longest)
        if pivots & (pivots - 1) == 0:
            found = set(_shortest_basis(found))
            longest = max(map(_length, found))
        if budget.is_spent():
            break
    return found


def _shortest_basis(rows: set[int]) -> list[int]:
    shortest_first = sorted(rows, key=lambda row: (_length(row), row))
    return list(filter(IntegerBasis().insert, shortest_first))
