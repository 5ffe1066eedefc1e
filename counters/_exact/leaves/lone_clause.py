"""Counts a component that is one clause, which branching would take a step a literal for."""

from cnftools._formula.roles import COUNTED
from cnftools._kernels import kernel
from counters._exact.arithmetic.numbers import double, multiply, set_all_ones
from counters._exact.state import Component, Counter, variables_of


@kernel
def is_lone_clause(c: Counter, component: Component) -> bool:
    if component.clauses != 1 or component.xors:
        return False
    for variable in variables_of(c, component):
        if c.has_weights[variable]:
            return False
    return True


@kernel
def count_lone_clause(c: Counter, component: Component) -> None:
    """All assignments but one, or all if a variable outside the projection can satisfy it."""
    variables, projected = variables_of(c, component), 0
    for variable in variables:
        projected += c.roles[variable] >= COUNTED
    if projected < len(variables):
        double(c.arithmetic, c.product, projected)
    else:
        set_all_ones(c.factor, projected)
        multiply(c.arithmetic, c.product, c.factor, 0, len(c.factor))
