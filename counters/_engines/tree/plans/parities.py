"""Adds long XORs to each other until each spans as little of an order as it can.

In this form, the minimal trellis of coding theory, the XORs that cross a place in the order are as
many as the rank of that cut, and every sum that lies within a stretch is made of rows that do.
"""

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.formula import Formula, changed
from cnftools._formula.rows import Rows
from cnftools._formula.xor_clauses import DEFAULT_CUT
from cnftools._runtime.budget import Budget, check_time

_MOST_XORS, _STEPS_A_SUM, _BITS_A_STEP = 2000, 5, 2000


def with_short_spans(
    formula: Formula, places: NDArray[np.float64], budget: Budget
) -> Formula | None:
    """An equivalent formula, for its rows alone. None if the XORs contradict, or are too many."""
    is_long = formula.xors.lengths() > DEFAULT_CUT
    if len(long := formula.xors.where(is_long)) > _MOST_XORS:
        return None
    used = np.unique(np.abs(long.literals))
    variables = used[np.argsort(places[used], kind="stable")]
    columns = np.zeros(formula.num_vars + 1, np.int64)
    columns[variables] = np.arange(len(variables))
    price = _STEPS_A_SUM + len(variables) // _BITS_A_STEP
    by_last: dict[int, int] = {}
    for xor in long:  # the lowest bit of a row is the constant, and is no column
        bits = np.zeros(len(variables) + 1, np.bool_)
        bits[columns[np.abs(xor)] + 1], bits[0] = True, min(xor) > 0
        row = int.from_bytes(np.packbits(bits, bitorder="little").tobytes(), "little")
        while row.bit_length() in by_last:
            row, budget.spent = row ^ by_last[row.bit_length()], budget.spent + price
        if row == 1:
            return None
        if row:
            by_last[row.bit_length()] = row
        check_time()
    by_first: dict[int, int] = {}
    for _, row in sorted(by_last.items()):  # adding a row that ends sooner keeps the end
        while (first := (row >> 1 & -(row >> 1)).bit_length()) in by_first:
            row, budget.spent = row ^ by_first[first], budget.spent + 2 * price
        by_first[first] = row
        check_time()
    budget.spent += len(long) * (1000 + len(variables) // 8) + len(long.literals)
    rows = Rows.of(_literals(row, variables) for row in by_first.values())
    return changed(formula, xors=formula.xors.where(~is_long) + rows)


def _literals(row: int, variables: NDArray[np.int32]) -> list[int]:
    packed = np.frombuffer(row.to_bytes(len(variables) // 8 + 1, "little"), np.uint8)
    bits = np.unpackbits(packed, bitorder="little")[1 : len(variables) + 1]
    first, *others = np.sort(variables[bits > 0]).tolist()
    return [first if row & 1 else -first, *others]
