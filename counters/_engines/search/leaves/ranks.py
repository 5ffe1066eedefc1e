"""Counts a component that is linear, with no search.

Beside XORs it may have equivalences, which is what AND gates become once an input is true.

With the columns outside the projection first, each row whose pivot is projected constrains
projected variables alone. Their number is rank A less the rank of A's other columns.
"""

from cnftools._formula.roles import COUNTED, WEIGHTED
from cnftools._gf2.echelon import CONTRADICTORY, insert_row, reset_echelon
from cnftools._kernels import Span, clock, kernel
from cnftools._runtime.budget import exhausted
from cnftools._structures.sorting import sort_keys
from counters._engines.search.leaves.characters import sum_characters
from counters._engines.search.parts.splitting import xor_start
from counters._engines.search.state import (
    Component,
    Counter,
    clauses_of,
    variables_of,
    weigh,
    xors_of,
)
from counters._numbers.nodes import end_linear, times_node
from counters._numbers.numbers import BOTH_WEIGHTS, FALSE_WEIGHT, NODE, double

_LARGEST_MATRIX, _LARGEST_FORM = 1 << 32, 1 << 15  # bits; variables
_LONG_LEAF = 1 << 20  # steps


@kernel
def _are_equivalences(c: Counter, component: Component) -> bool:
    """Leave each clause in `pairs` as two codes, the first positive, and a bit if negated so."""
    pairs, values = c.pairs, c.solver.values
    pairs.clear()
    for at in clauses_of(c, component):
        first = second = 0
        while c.constraints[at]:
            if not values[c.constraints[at]]:
                if first:
                    return False
                first, second = second, c.constraints[at]
            at += 1
        pairs.append((first & ~1) << 32 | (second ^ first & 1) << 1 | first & 1)
    sort_keys(pairs, 0, len(pairs))
    kept = 0
    for pair in pairs:
        if not kept or pair != pairs[kept - 1]:
            if pair != (pairs[kept - 1] | 1 if kept & 1 else pair & ~1):
                return False
            pairs[kept], kept = pair, kept + 1
    pairs.truncate(kept)
    return not kept & 1


@kernel
def is_linear(c: Counter, component: Component) -> bool:
    variables = variables_of(c, component)
    if not component.xors or not _are_equivalences(c, component):
        return False
    is_small = len(variables) <= _LARGEST_FORM
    for variable in variables:
        if c.roles[variable] == WEIGHTED and not (c.turns[variable] and is_small):
            return False
    return len(variables) * (component.xors + component.clauses // 2) <= _LARGEST_MATRIX


@kernel
def _record(c: Counter, variables: Span, first_column: int) -> None:
    nodes = c.arithmetic.nodes
    if first_column < len(variables):
        for index in range(len(variables) - 1, -1, -1):
            if c.roles[variables[index]] == COUNTED:
                nodes.children.literals.append(3 * variables[index] + BOTH_WEIGHTS)
        times_node(c.product, end_linear(nodes, c.system, first_column))


@kernel
def _is_consistent_with(c: Counter, row: Span, odd: bool, start: int) -> bool:
    """A leaf cannot be paused, so one that began long ago ends the search at the time limit."""
    budget = c.system.budget
    if exhausted(budget) and budget.spent - start > _LONG_LEAF and clock() > budget.deadline:
        raise TimeoutError("the time limit passed with no result")
    return insert_row(c.system, row, odd) != CONTRADICTORY


@kernel
def count_by_ranks(c: Counter, component: Component) -> bool:
    """Multiply the count into the product, or return False if there is no solution."""
    variables, columns, row = variables_of(c, component), c.splitter.slots, c.splitter.open
    projected, has_turns = 0, False
    for index in range(len(variables)):
        variable = variables[index]
        columns[variable] = index - projected
        has_turns |= c.turns[variable] != 0
        if c.roles[variable] >= COUNTED:
            projected += 1
            columns[variable] = len(variables) - projected
        if c.has_weights[variable] and c.arithmetic.kind != NODE:
            weigh(c, variable, FALSE_WEIGHT)
    reset_echelon(c.system, len(variables))
    start = c.system.budget.spent
    for at in range(0, len(c.pairs), 2):
        row.clear()
        row.append(columns[c.pairs[at] >> 33])
        row.append(columns[(c.pairs[at] & 0xFFFFFFFF) >> 2])
        if not _is_consistent_with(c, row.whole(), not c.pairs[at] & 2, start):
            return False
    for name in xors_of(c, component):
        row.clear()
        at = xor_start(c, name)
        odd = name != at
        while c.constraints[at]:
            if not c.solver.values[c.constraints[at]]:
                row.append(columns[c.constraints[at] >> 1])
            at += 1
        if not _is_consistent_with(c, row.whole(), odd, start):
            return False
    if c.arithmetic.kind == NODE:
        _record(c, variables, len(variables) - projected)
        return True
    if has_turns:
        sum_characters(c, variables, len(variables) - projected)
        return True
    free = projected
    for pivot in c.system.pivots:
        free -= pivot >= len(variables) - projected
    double(c.arithmetic, c.product, free)
    return True
