"""Which variables are listed, and what their assignments add up to."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.formula import Formula, counted_variables, literal_count
from cnftools._formula.rows import Variables
from cnftools._formula.variables import used_mask

Assignments = NDArray[np.int8]  # a row for each: 1 true, -1 false, 0 open

STEPS_A_WEIGHT = 4
_MOST_LISTED, _LITERALS_A_LISTED = 256, 100


def listed_variables(formula: Formula) -> Variables:
    counted = counted_variables(formula)
    return counted[used_mask(formula)[counted]]


def suits_listing(formula: Formula) -> bool:
    """Whether the counted variables are few, and a small part of the formula."""
    listed = len(listed_variables(formula))
    return 0 < listed <= min(_MOST_LISTED, literal_count(formula) // _LITERALS_A_LISTED)


def weight_of(rows: Assignments, listed: Variables, pairs: Mapping[int, tuple[Any, Any]]) -> Any:
    """`pairs` has some variables' weights, for true and for false. An open one takes both."""
    is_weighted = np.isin(listed, [*pairs])
    doublings = (rows[:, ~is_weighted] == 0).sum(axis=1)
    if not is_weighted.any():
        return sum(count << shift for shift, count in enumerate(np.bincount(doublings).tolist()))
    products = 1 << doublings.astype(object)
    for column in np.flatnonzero(is_weighted):
        true, false = pairs[int(listed[column])]
        products = products * np.array([true + false, true, false], object)[rows[:, column]]
    return sum(products.tolist())
