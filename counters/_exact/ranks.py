"""Counts a component that has only XORs, with no search.

With the columns outside the projection first, each row whose pivot is projected constrains
projected variables alone. Their number is rank A less the rank of A's other columns.
"""

from cnftools._budget import poll_signals
from cnftools._formula.roles import COUNTED, WEIGHTED
from cnftools._kernels import kernel
from cnftools._structures.gf2 import CONTRADICTORY, insert_row, reset_echelon
from counters._exact.arithmetic.numbers import double
from counters._exact.splitting import xor_start
from counters._exact.state import (
    TRUE_WEIGHT,
    Component,
    Counter,
    variables_of,
    weigh,
    xors_of,
)

_LARGEST_MATRIX = 1 << 32  # bits


@kernel
def is_linear(c: Counter, component: Component) -> bool:
    variables = variables_of(c, component)
    if component.clauses:
        return False
    for variable in variables:
        if c.roles[variable] == WEIGHTED:
            return False
    return len(variables) * len(xors_of(c, component)) <= _LARGEST_MATRIX


@kernel
def count_by_ranks(c: Counter, component: Component) -> bool:
    """Multiply the count into the product, or return False if there is no solution."""
    variables, columns, row, projected = (
        variables_of(c, component),
        c.splitter.slots,
        c.splitter.open,
        0,
    )
    c.linear_components += 1
    for index in range(len(variables)):
        variable = variables[index]
        columns[variable] = index - projected
        if c.roles[variable] == COUNTED:
            projected += 1
            columns[variable] = len(variables) - projected
        if c.has_weights[variable]:
            weigh(c, variable, TRUE_WEIGHT)
    reset_echelon(c.system, len(variables))
    for name in xors_of(c, component):
        poll_signals((len(c.system.pivots) + 1) << 8)
        row.clear()
        at = xor_start(c, name)
        odd = name != at
        while c.constraints[at]:
            if not c.solver.values[c.constraints[at]]:
                row.append(columns[c.constraints[at] >> 1])
            at += 1
        if insert_row(c.system, row.whole(), odd) == CONTRADICTORY:
            return False
    free = projected
    for pivot in c.system.pivots:
        free -= pivot >= len(variables) - projected
    double(c.arithmetic, c.product, free)
    return True
