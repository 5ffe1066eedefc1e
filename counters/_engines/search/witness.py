"""CDCL inside the search: it finds a model of one component, which then serves as a witness.

A component with nothing to count needs no more than a model. Any other is first checked for one if
the search has lately wasted steps on components with none, since CDCL refutes those far sooner.
The branch that agrees with the witness has a model for free.
"""

from cnftools._kernels import kernel
from cnftools._sat.order import offer, withdraw
from cnftools._sat.search import solve_offered
from cnftools._sat.state import SATISFIABLE, UNKNOWN, UNSATISFIABLE, backtrack, level_of
from counters._engines.search.parts.splitting import xor_start
from counters._engines.search.state import (
    Component,
    Counter,
    clauses_of,
    steps_of,
    variables_of,
    xors_of,
)

_REFUTATION_WORTH = 4  # how many times its steps the search would have needed


@kernel
def _is_true(c: Counter, literal: int) -> bool:
    value = c.solver.values[literal]
    return value > 0 if value else c.witness[literal >> 1] == literal & 1


@kernel
def is_witnessed(c: Counter, component: Component) -> bool:
    """Whether the witness is a model of the component."""
    literals = c.constraints
    c.solver.budget.spent += component.clauses >> 2
    for at in clauses_of(c, component):
        while literals[at] and not _is_true(c, literals[at]):
            at += 1
        if not literals[at]:
            return False
    for name in xors_of(c, component):
        at, odd = xor_start(c, name), False
        while literals[at]:
            odd ^= _is_true(c, literals[at])
            at += 1
        if not odd:
            return False
    return True


@kernel
def note_waste(c: Counter, since: int) -> None:
    """A component that the search entered then has turned out to have no model."""
    c.checking_credit += steps_of(c) - max(since, c.waste_noted_at)
    c.waste_noted_at = steps_of(c)


@kernel
def find_model(c: Counter, component: Component) -> int:
    """It never jumps below the level that it started on."""
    s, start, before = c.solver, level_of(c.solver), steps_of(c)
    variables = variables_of(c, component)
    s.budget.spent += len(variables) >> 1
    for variable in variables:
        s.phases[variable] = c.witness[variable]
    offer(s.order, variables)
    s.budget.limit += c.patience if s.budget.limit else 0
    outcome = solve_offered(s)
    s.budget.limit -= c.patience if s.budget.limit else 0
    if outcome == UNKNOWN:  # it starts afresh in the next slice, so must get further then
        c.patience = min(2 * c.patience + 1000, 1 << 40)
    elif outcome == SATISFIABLE:
        for variable in variables:
            c.witness[variable] = s.values[2 * variable] < 0
    if component.choice > 0 and outcome != UNKNOWN:
        worth = _REFUTATION_WORTH if outcome == UNSATISFIABLE else -1
        c.checking_credit += worth * (steps_of(c) - before)
    withdraw(s.order, variables)
    backtrack(s, start)
    return outcome
