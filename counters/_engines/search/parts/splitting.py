"""Splits what is left of a component into connected parts, by union-find over its constraints.

Learnt clauses take no part. Elements keep their order, so equal components have equal keys.
"""

from cnftools._formula.roles import COUNTED
from cnftools._kernels import Span, kernel
from cnftools._structures.union_find import root_of
from counters._engines.search.parts.blocking import unblocked_clauses
from counters._engines.search.state import Component, Counter, variables_of, weigh, xors_of
from counters._numbers.numbers import BOTH_WEIGHTS, FALSE_WEIGHT, TRUE_WEIGHT, double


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
        stop, length = clause, 0
        while literals[stop] and values[literals[stop]] <= 0:
            stop, length = stop + 1, length + 1 + values[literals[stop]]
        if literals[stop]:
            continue
        root, weight = 0, 2 * max(5 - length, 1)  # short clauses propagate soonest
        for at in range(clause, stop):
            if not values[literals[at]]:
                splitter.frequencies[literals[at] >> 1] += weight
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
    """Push a component for each part, note its number in `slots`, and multiply in the free ones."""
    splitter, first, free = c.splitter, len(c.components), 0
    for variable in splitter.open:
        if splitter.frequencies[variable]:
            parent = splitter.parents[variable]  # any other is lower, so has its number
            if parent == variable:
                splitter.slots[variable] = len(c.components) - first
                c.components.grow(len(c.components) + 1, 0)
            splitter.slots[variable] = splitter.slots[parent]
            c.components[first + splitter.slots[variable]].variables += 1
        elif c.has_weights[variable]:
            weigh(c, variable, BOTH_WEIGHTS)
        else:
            free += c.roles[variable] >= COUNTED
    double(c.arithmetic, c.product, free)


@kernel
def _write_only_key(c: Counter, clause_pairs: int) -> None:
    """The usual case, which needs no sorting into parts."""
    splitter, keys, part = c.splitter, c.keys, c.components.last()
    at, constraints = len(keys), len(splitter.active) // 2
    part.start, part.clauses, part.xors = at, clause_pairs // 2, constraints - clause_pairs // 2
    keys.grow(at + part.variables + constraints, 0)
    for variable in splitter.open:
        if splitter.slots[variable] >= 0:
            keys[at] = variable
            at += 1
    for index in range(constraints):
        keys[at + index] = splitter.active[2 * index]


@kernel
def _write_keys(c: Counter, first: int, clause_pairs: int) -> None:
    splitter, keys = c.splitter, c.keys
    active, slots, cursors = splitter.active, splitter.slots, splitter.cursors
    for at in range(0, clause_pairs, 2):
        c.components[first + slots[active[at + 1]]].clauses += 1
    for at in range(clause_pairs, len(active), 2):
        c.components[first + slots[active[at + 1]]].xors += 1
    cursors.clear()
    for index in range(first, len(c.components)):
        part = c.components[index]
        part.start = len(keys)
        cursors.append(part.start)
        keys.grow(part.start + part.variables + part.clauses + part.xors, 0)
    for variable in splitter.open:
        if slots[variable] >= 0:
            keys[cursors[slots[variable]]] = variable
            cursors[slots[variable]] += 1
    for at in range(0, len(active), 2):
        keys[cursors[slots[active[at + 1]]]] = active[at]
        cursors[slots[active[at + 1]]] += 1


@kernel
def split(c: Counter, component: Component) -> None:
    """Push the parts. Assigned and free variables go into the product."""
    splitter, first = c.splitter, len(c.components)
    splitter.active.clear()
    c.solver.budget.spent += 4 + (component.variables + component.clauses) // 2
    _reset_variables(c, variables_of(c, component))
    _join_clauses(c, unblocked_clauses(c, component))
    clause_pairs = len(splitter.active)
    _join_xors(c, xors_of(c, component))
    _number_parts(c)
    if len(c.components) == first + 1:
        _write_only_key(c, clause_pairs)
    else:
        _write_keys(c, first, clause_pairs)
