"""Splits what is left of a component into connected parts, by union-find over its constraints.

Learnt clauses take no part. Elements keep their order, so equal components have equal keys.
"""

from cnftools._kernels import Span, kernel
from cnftools._roles import COUNTED
from cnftools._union_find import root_of
from counters._exact.numbers import double
from counters._exact.state import (
    BOTH_WEIGHTS,
    CLAUSES,
    FALSE_WEIGHT,
    KEY,
    TRUE_WEIGHT,
    VARIABLES,
    XORS,
    Counter,
    clauses_of,
    variables_of,
    weigh,
    xors_of,
)


@kernel
def _reset_variables(c: Counter, variables: Span) -> None:
    values, splitter = c.solver.values, c.splitter
    splitter.open.clear()
    for variable in variables:
        if not values[2 * variable]:
            splitter.parents[variable], splitter.frequencies[variable] = variable, 0
            splitter.slots[variable] = -1
            splitter.open.append(variable)
        elif c.has_weights[variable]:
            weigh(c, variable, TRUE_WEIGHT if values[2 * variable] > 0 else FALSE_WEIGHT)


@kernel
def _join(c: Counter, root: int, variable: int) -> int:
    """Return the root of the union; `root` is 0 for a constraint's first variable."""
    parents = c.splitter.parents
    if parents[variable] == root:
        return root
    other = root_of(parents, variable)
    if root:
        parents[max(root, other)] = min(root, other)
    return min(root, other) if root else other


@kernel
def _join_clauses(c: Counter, clauses: Span) -> None:
    values, literals, splitter = c.solver.values, c.constraints, c.splitter
    for clause in clauses:
        stop = clause
        while literals[stop] and values[literals[stop]] <= 0:
            stop += 1
        if literals[stop]:
            continue
        root = 0
        for at in range(clause, stop):
            if not values[literals[at]]:
                splitter.frequencies[literals[at] >> 1] += 2
                root = _join(c, root, literals[at] >> 1)
        c.solver.budget.spent += (stop - clause) >> 3
        splitter.active.append(clause)
        splitter.active.append(root)


@kernel
def xor_start(c: Counter, name: int) -> int:
    return name - (c.constraints[name - 1] != 0)


@kernel
def _join_xors(c: Counter, xors: Span) -> None:
    values, literals, splitter = c.solver.values, c.constraints, c.splitter
    for name in xors:
        at = start = xor_start(c, name)
        root, odd = 0, 1
        while literals[at]:
            odd ^= (literals[at] & 1) ^ (values[literals[at] & ~1] > 0)
            if not values[literals[at]]:
                splitter.frequencies[literals[at] >> 1] |= 1
                root = _join(c, root, literals[at] >> 1)
            at += 1
        c.solver.budget.spent += (at - start) >> 3
        if root:
            splitter.active.append(start + odd)
            splitter.active.append(root)


@kernel
def _number_parts(c: Counter) -> None:
    """Give each variable its part's number in `slots`, and multiply in the free ones."""
    splitter, free = c.splitter, 0
    for variable in splitter.open:
        if splitter.frequencies[variable]:
            parent = splitter.parents[variable]  # any other is lower, so has its number
            if parent == variable:
                splitter.slots[variable] = len(splitter.cursors)
                splitter.cursors.append(0)
                splitter.sizes.grow(len(splitter.sizes) + 3, 0)
            splitter.slots[variable] = splitter.slots[parent]
            splitter.sizes[3 * splitter.slots[variable] + VARIABLES] += 1
        elif c.has_weights[variable]:
            weigh(c, variable, BOTH_WEIGHTS)
        else:
            free += c.roles[variable] >= COUNTED
    double(c.arithmetic, c.product, free)


@kernel
def _push_only_part(c: Counter, clause_pairs: int) -> None:
    """The usual case, which needs no sorting into parts."""
    splitter, stack, start = c.splitter, c.components, len(c.components)
    at, constraints = start + KEY, len(splitter.active) // 2
    stack.grow(at + splitter.sizes[VARIABLES] + constraints, 0)
    stack[start + VARIABLES], stack[start + CLAUSES] = splitter.sizes[VARIABLES], clause_pairs // 2
    stack[start + XORS] = constraints - clause_pairs // 2
    for variable in splitter.open:
        if splitter.slots[variable] >= 0:
            stack[at] = variable
            at += 1
    for index in range(constraints):
        stack[at + index] = splitter.active[2 * index]


@kernel
def _push_parts(c: Counter, clause_pairs: int) -> None:
    splitter, stack = c.splitter, c.components
    active, slots, cursors, sizes = (
        splitter.active,
        splitter.slots,
        splitter.cursors,
        splitter.sizes,
    )
    for at in range(0, len(active), 2):
        sizes[3 * slots[active[at + 1]] + (CLAUSES if at < clause_pairs else XORS)] += 1
    for part in range(len(cursors)):
        start = len(stack)
        stack.grow(start + KEY + sizes[3 * part] + sizes[3 * part + 1] + sizes[3 * part + 2], 0)
        for field in (VARIABLES, CLAUSES, XORS):
            stack[start + field] = sizes[3 * part + field]
        cursors[part] = start + KEY
    for variable in splitter.open:
        if slots[variable] >= 0:
            stack[cursors[slots[variable]]] = variable
            cursors[slots[variable]] += 1
    for at in range(0, len(active), 2):
        stack[cursors[slots[active[at + 1]]]] = active[at]
        cursors[slots[active[at + 1]]] += 1


@kernel
def split(c: Counter, component: int) -> int:
    """Push the parts, and return how many. Assigned and free variables go into the product."""
    splitter = c.splitter
    splitter.active.clear()
    splitter.cursors.clear()
    splitter.sizes.clear()
    c.solver.budget.spent += (
        4 + (len(variables_of(c, component)) + len(clauses_of(c, component))) // 2
    )
    _reset_variables(c, variables_of(c, component))
    _join_clauses(c, clauses_of(c, component))
    clause_pairs = len(splitter.active)
    _join_xors(c, xors_of(c, component))
    _number_parts(c)
    if len(splitter.cursors) == 1:
        _push_only_part(c, clause_pairs)
    else:
        _push_parts(c, clause_pairs)
    return len(splitter.cursors)
