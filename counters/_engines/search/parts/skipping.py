"""Goes on without a split where splits have not paid, as when the search only lists models.

The component is then passed on whole, less its assigned variables. Its key keeps constraints that
are satisfied, so it does not say what is left: it is not cached, and is no leaf.
"""

from cnftools._formula.roles import COUNTED
from cnftools._kernels import kernel
from counters._engines.search.state import Component, Counter, variables_of, weigh
from counters._numbers.numbers import FALSE_WEIGHT, NODE, TRUE_WEIGHT

_MOST_SKIPS = 5  # in a row, which bounds what a missed cache hit can cost
_SPLIT_COST, _LARGEST_GAIN, _MOST_CREDIT, _MOST_DEBT = 2, 10, 20_000, 2_000


@kernel
def _open_counted(c: Counter, component: Component) -> int:
    found = 0
    for variable in variables_of(c, component):
        found += (c.roles[variable] >= COUNTED) & (not c.solver.values[2 * variable])
    return found


@kernel
def may_skip(c: Counter, component: Component) -> bool:
    """A circuit would only grow by it. A cube's first split finds its components."""
    is_possible = c.arithmetic.kind != NODE and len(c.frames) > 1
    return c.splitting_credit < 0 and component.skips < _MOST_SKIPS and is_possible


@kernel
def credit_split(c: Counter) -> None:
    """With the decisions that it may have saved: 2^n, for n counted variables taken off."""
    frame, largest = c.frames.last(), 0
    for index in range(frame.first_child, len(c.components)):
        if c.components[index].choice > 0:
            largest = max(largest, _open_counted(c, c.components[index]))
    taken = min(_open_counted(c, c.components[frame.component]) - largest, _LARGEST_GAIN)
    credit = c.splitting_credit + (1 << taken) - 1 - _SPLIT_COST
    c.splitting_credit = max(min(credit, _MOST_CREDIT), -_MOST_DEBT)


@kernel
def pass_on(c: Counter, index: int) -> None:
    """In place of `split`."""
    keys, values, start = c.keys, c.solver.values, len(c.keys)
    c.skipped_splits += 1
    for variable in variables_of(c, c.components[index]):
        if not values[2 * variable]:
            keys.append(variable)
        elif c.has_weights[variable]:
            weigh(c, variable, TRUE_WEIGHT if values[2 * variable] > 0 else FALSE_WEIGHT)
    if len(keys) == start:
        return
    c.components.grow(len(c.components) + 1, 0)
    parent, child, to = c.components[index], c.components.last(), len(keys)
    child.start, child.variables, child.skips = start, to - start, parent.skips + 1
    child.clauses, child.xors, rows = parent.clauses, parent.xors, parent.clauses + parent.xors
    keys.grow(to + rows, 0)
    source = parent.start + parent.variables
    for offset in range(rows):
        keys[to + offset] = keys[source + offset]
    c.solver.budget.spent += 4 + (parent.variables >> 2) + (rows >> 6)
