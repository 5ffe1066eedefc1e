"""The CDCL loop. It leaves its trail in place, so the next call repeats only what changed.

The exact counter runs the same loop on one component, above a floor of its own decisions. For a
proof, the loop hands back to its caller whenever there is something to log.
"""

from cnftools._kernels import entry, kernel
from cnftools._kernels.keys import CHECK_BOUNDS
from cnftools._runtime.budget import UNLIMITED, exhausted
from cnftools._sat.analyze import analyze
from cnftools._sat.clauses import (
    collect_garbage,
    mark_useless_learnts,
    store_learnt,
    takes_reduction,
)
from cnftools._sat.deferred import assert_deferred, defer_learnt, learn_in_place
from cnftools._sat.distil import distil
from cnftools._sat.invariants import check_invariants
from cnftools._sat.matrices import update_matrices
from cnftools._sat.order import next_variable
from cnftools._sat.phases import note_longest_trail, phase_of
from cnftools._sat.propagate import propagate
from cnftools._sat.restarts import begin_call, restart, wants_restart
from cnftools._sat.state import (
    NONE,
    SATISFIABLE,
    UNKNOWN,
    UNSATISFIABLE,
    Solver,
    assign,
    backtrack,
    decide,
    level_of,
)

CONFLICT, RESTARTED, REDUCTION_DUE = 1, 2, 3  # why a logged search handed back


@kernel
def retract(s: Solver, kept: int) -> None:
    """Keep only the first assumptions, and the part of the trail that they account for."""
    s.assumptions.truncate(kept)
    backtrack(s, kept)


@kernel
def assume(s: Solver, literal: int) -> None:
    backtrack(s, len(s.assumptions))
    s.assumptions.append(literal)


@entry
def settle(s: Solver) -> bool:
    """Go back to level 0 and propagate. Return whether the formula may still be satisfiable."""
    retract(s, 0)
    update_matrices(s)
    s.is_unsatisfiable = s.is_unsatisfiable or propagate(s) != NONE
    return not s.is_unsatisfiable


@kernel
def keep_learnt(s: Solver, level: int) -> None:
    schedule = s.schedule
    if s.floor and level <= s.floor:
        defer_learnt(s, level)
        backtrack(s, s.floor)
        assert_deferred(s)
    else:
        backtrack(s, level)
        assign(s, s.analysis.learnt[0], store_learnt(s))
    schedule.fast_glue += (s.analysis.glue - schedule.fast_glue) / min(schedule.conflicts, 32)
    schedule.slow_glue += (s.analysis.glue - schedule.slow_glue) / min(schedule.conflicts, 8192)


@entry
def solve(s: Solver, conflicts: int) -> int:
    """Solve under `assumptions`. If they are to blame, number `level_of(s)` is the false one."""
    begin_call(s)
    outcome = search(s, s.schedule.conflicts + conflicts, False)
    if CHECK_BOUNDS and not s.is_unsatisfiable:
        check_invariants(s, outcome == SATISFIABLE)
    return outcome


@kernel
def solve_offered(s: Solver) -> int:
    """Assign the variables on offer, and take back nothing that is on the trail now.

    It needs `allow_deferring`, and leaves the caller to backtrack.
    """
    s.level_starts.append(len(s.trail))
    s.floor = level_of(s)
    s.schedule.first_conflict = s.schedule.last_restart = s.schedule.conflicts
    outcome = search(s, UNLIMITED, False)
    s.floor = 0
    return outcome


@kernel
def search(s: Solver, last_conflict: int, is_logged: bool) -> int:
    """If it `is_logged`, the caller learns from each conflict, reduces, and calls again."""
    while not s.is_unsatisfiable:
        conflict = propagate(s)
        if conflict != NONE and level_of(s) == 0:
            s.is_unsatisfiable = True
        elif conflict != NONE and level_of(s) == s.floor:
            learn_in_place(s, conflict)
            return UNSATISFIABLE
        elif conflict != NONE:
            note_longest_trail(s)
            s.schedule.conflicts += 1
            if is_logged:
                s.conflict = conflict
                return CONFLICT
            keep_learnt(s, analyze(s, conflict))
        elif level_of(s) < len(s.assumptions):
            literal = s.assumptions[level_of(s)]
            if s.values[literal] < 0:
                return UNSATISFIABLE
            s.level_starts.append(len(s.trail))
            if not s.values[literal]:
                assign(s, literal, NONE)
        elif wants_restart(s):
            restart(s, is_logged)
            if is_logged:
                return RESTARTED
        elif not s.floor and takes_reduction(s):  # above one, `assert_deferred` picks the time
            if is_logged:
                return REDUCTION_DUE
            s.deferred.clear()  # the clauses move
            mark_useless_learnts(s)
            distil(s)
            collect_garbage(s)
        else:
            variable = next_variable(s.order, s.values)
            if not variable:
                return SATISFIABLE
            if s.schedule.conflicts >= last_conflict or exhausted(s.budget):
                s.schedule.is_paused = s.schedule.conflicts < last_conflict
                return UNKNOWN
            decide(s, 2 * variable + phase_of(s, variable))
    return UNSATISFIABLE
