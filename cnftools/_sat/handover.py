"""What one solver passes on when its formula has been simplified, and a new one takes over."""

import numpy as np

from cnftools._formula.rows import Mask, RowBuffer, append_coded_row
from cnftools._kernels import Int8s, entry, kernel
from cnftools._runtime.budget import poll_signals
from cnftools._sat.clauses import add_clause
from cnftools._sat.order import follow_order
from cnftools._sat.state import FLAGS, GLUE_SHIFT, NONE, SCOPED, Solver, backtrack, clause_at

_KEPT_SIZE = 8


@kernel
def _is_within(s: Solver, clause: int, is_shared: Int8s) -> bool:
    for literal in clause_at(s, clause):
        if literal >> 1 >= len(is_shared) or not is_shared[literal >> 1]:
            return False
    return True


@entry
def export_learnts(s: Solver, num_vars: int, highest_glue: int, clauses: RowBuffer) -> None:
    """The units and the best learnt clauses that stay within the first variables."""
    backtrack(s, 0)
    for index in range(len(s.trail)):
        if s.trail[index] >> 1 <= num_vars:
            append_coded_row(clauses, s.trail.span(index, 1))
    for clause in s.learnts:
        highest = 0
        for literal in clause_at(s, clause):
            highest = max(highest, literal >> 1)
        is_good = s.arena[clause + FLAGS] >> GLUE_SHIFT <= highest_glue
        if is_good and len(clause_at(s, clause)) <= _KEPT_SIZE and highest <= num_vars:
            append_coded_row(clauses, clause_at(s, clause))


def take_over(solver: Solver, old: Solver, is_shared: Mask) -> None:
    """A new solver goes on with the old one's learnt clauses, phases, order and schedule.

    Both formulas must allow the same assignments to the shared variables.
    """
    _inherit(solver, old, is_shared.view(np.int8))
    solver.schedule, solver.random = old.schedule, old.random
    solver.schedule.is_paused = True


@entry
def _inherit(s: Solver, old: Solver, is_shared: Int8s) -> None:
    for index in range(len(old.learnts)):
        poll_signals(index)
        clause = old.learnts[index]
        if _is_within(old, clause, is_shared):
            stored = add_clause(s, clause_at(old, clause))
            if stored != NONE:
                s.arena[stored + FLAGS] = old.arena[clause + FLAGS] & ~SCOPED
                s.learnts.append(stored)
    for variable in range(1, len(is_shared)):
        s.phases[variable], s.targets[variable] = old.phases[variable], old.targets[variable]
        s.best[variable] = old.best[variable]
    follow_order(s.order, old.order, is_shared)
