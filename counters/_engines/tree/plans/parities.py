"""Adds long XORs to each other until each spans as little of an order as it can.

In this form, the minimal trellis of coding theory, the XORs that cross a place in the order are as
many as the rank of that cut, and every sum that lies within a stretch is made of rows that do.
"""

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.formula import Formula, changed
from cnftools._formula.xor_clauses import DEFAULT_CUT
from cnftools._gf2.integer_rows import IntegerBasis, as_integers, as_xors, first_column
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
    price = _STEPS_A_SUM + len(variables) // _BITS_A_STEP
    by_last, by_first = IntegerBasis(), IntegerBasis(first_column)
    for row in as_integers(long, variables):
        if by_last.insert(row) == 1:
            return None
        check_time()
    for _, row in sorted(by_last.rows.items()):  # adding a row that ends sooner keeps the end
        by_first.insert(row)
        check_time()
    budget.spent += price * (by_last.additions + 2 * by_first.additions)
    budget.spent += len(long) * (1000 + len(variables) // 8) + len(long.literals)
    rows = as_xors(by_first.rows.values(), variables)
    return changed(formula, xors=formula.xors.where(~is_long) + rows)
