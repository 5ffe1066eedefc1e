"""Counts a component that is one clause, which branching would take a step a literal for."""

from cnftools._formula.roles import COUNTED
from cnftools._kernels import kernel
from counters._engines.search.state import Component, Counter, clauses_of, variables_of
from counters._numbers.nodes import decision_of, product_of_two, times_node
from counters._numbers.numbers import BOTH_WEIGHTS, NODE, double, multiply
from counters._numbers.reals import set_all_ones


@kernel
def is_lone_clause(c: Counter, component: Component) -> bool:
    if component.clauses != 1 or component.xors:
        return False
    if c.arithmetic.kind == NODE:
        return True
    for variable in variables_of(c, component):
        if c.has_weights[variable]:
            return False
    return True


@kernel
def _record(c: Counter, component: Component, is_always_true: bool) -> None:
    """Each literal in turn satisfies the clause and frees those before it, or leaves it to them."""
    nodes, at, satisfied, free = c.arithmetic.nodes, clauses_of(c, component)[0], 0, 0
    while c.constraints[at]:
        literal, at = c.constraints[at], at + 1
        leaf = 3 * (literal >> 1)
        if c.solver.values[literal] or c.roles[literal >> 1] < COUNTED:
            continue
        if not is_always_true:
            true = product_of_two(nodes, leaf + (literal & 1), free)
            false = product_of_two(nodes, leaf + 1 - (literal & 1), satisfied) if satisfied else 0
            satisfied = decision_of(nodes, true, false) if false else true
        free = product_of_two(nodes, leaf + BOTH_WEIGHTS, free)
    if free:
        times_node(c.product, free if is_always_true else satisfied)


@kernel
def count_lone_clause(c: Counter, component: Component) -> None:
    """All assignments but one, or all if a variable outside the projection can satisfy it."""
    variables, projected = variables_of(c, component), 0
    for variable in variables:
        projected += c.roles[variable] >= COUNTED
    if c.arithmetic.kind == NODE:
        _record(c, component, projected < len(variables))
    elif projected < len(variables):
        double(c.arithmetic, c.product, projected)
    else:
        set_all_ones(c.factor, projected)
        multiply(c.arithmetic, c.product, c.factor, 0, len(c.factor))
