"""Hands a component to `dense_tables`, if they would be small."""

import numpy as np

from cnftools._kernels import Blocks, kernel, popcount
from counters._engines.search.bits.bit_search import GAVE_UP, WEIGHT_DOUBLES
from counters._engines.search.bits.dense_order import (
    LANE_BITS,
    Dense,
    add_factor,
    find_order,
    make_clique,
    start_component,
)
from counters._engines.search.bits.dense_tables import LARGEST_EXACT, entry_at, sum_out
from counters._engines.search.state import Component, Counter, clauses_of, variables_of
from counters._numbers.doubles import plus, times

UNSUITED, TOO_WIDE, PLANNED = range(3)

_FEWEST_VARIABLES = 16  # below these the bit search soon has truth tables
_MOST_KEPT, _MOST_BITS, _MOST_ENTRIES = 8, 52, 3 << 14
_ENTRIES_A_STEP = 32


def new_dense() -> Dense:
    is_true = np.arange(1 << LANE_BITS) >> np.arange(LANE_BITS)[:, None] & 1
    dense = Dense()
    dense.lanes.borrow((-is_true).astype(np.int64).reshape(-1).view(Blocks.dtype))
    return dense


@kernel
def _weight_at(c: Counter, variable: int, is_true: int) -> tuple[float, float]:
    at = WEIGHT_DOUBLES * variable + 2 * (1 - is_true)
    return c.masks.weights[at], c.masks.weights[at + 1]


@kernel
def _unequal_variables(c: Counter, component: Component) -> int:
    """Those whose two weights differ, or -1 if some variable may not be branched on."""
    variables, unequal = variables_of(c, component), 0
    for index in range(len(variables)):
        variable = variables[index]
        if c.roles[variable] < c.heuristics.lowest_role:
            return -1
        c.splitter.slots[variable] = index
        unequal |= c.masks.is_unequal[variable] << index
    return unequal


@kernel
def _load(c: Counter, component: Component) -> float:
    """Return the bits that its count would have if the clauses were independent."""
    d, bits = c.dense, 1.0 * component.variables
    start_component(d, component.variables)
    for at in clauses_of(c, component):
        variables = false = 0
        while c.constraints[at]:
            literal, at = c.constraints[at], at + 1
            if not c.solver.values[literal]:
                variables |= 1 << c.splitter.slots[literal >> 1]
                false |= (literal & 1) << c.splitter.slots[literal >> 1]
        add_factor(d, variables, false, -1)
        make_clique(d, variables)
        bits -= 1.5 / (1 << popcount(variables))
    return bits


@kernel
def _weighed_sum(c: Counter, component: Component, start: int, kept: int) -> tuple[float, float]:
    """Of the last table."""
    variables, high, low = variables_of(c, component), 0.0, 0.0
    for assignment in range(1 << kept):
        term, error = entry_at(c.dense, start, assignment), 0.0
        if not term < LARGEST_EXACT:
            return GAVE_UP, 0.0
        for index in c.dense.weighed:
            weight, rest = _weight_at(c, variables[index], assignment >> c.dense.bits[index] & 1)
            term, error = times(term, error, weight, rest)
        high, low = plus(high, low, term, error)
    for variable in variables:
        if c.has_weights[variable] and not c.masks.is_unequal[variable]:
            weight, rest = _weight_at(c, variable, 1)
            high, low = times(high, low, weight, rest)
    return high, low


@kernel
def plan_dense(c: Counter, component: Component) -> int:
    """TOO_WIDE means that a few more decisions are likely to bring it within reach."""
    d, budget = c.dense, c.solver.budget
    unequal = _unequal_variables(c, component) if component.variables >= _FEWEST_VARIABLES else -1
    if unequal < 0 or popcount(unequal) > _MOST_KEPT:
        return UNSUITED
    budget.spent += 2 * component.variables + component.clauses // 2
    d.weighed.clear()
    for index in range(component.variables):
        if unequal >> index & 1:
            d.weighed.append(index)
    if _load(c, component) > _MOST_BITS:
        return UNSUITED
    entries = find_order(d, unequal, _MOST_ENTRIES)
    if entries > _MOST_ENTRIES:
        return TOO_WIDE if len(d.weighed) <= LANE_BITS else UNSUITED
    budget.spent += 2 * component.variables + component.clauses + entries // _ENTRIES_A_STEP
    return PLANNED


@kernel
def count_dense(c: Counter, component: Component) -> tuple[float, float]:
    """Once it is planned. The count is as the bit search gives it."""
    kept = max(len(c.dense.weighed), LANE_BITS)
    return _weighed_sum(c, component, sum_out(c.dense, kept), kept)
