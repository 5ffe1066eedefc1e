"""The CDCL loop. It leaves its trail in place, so the next call repeats only what changed.

As in CaDiCaL, it alternates between a focused mode (the queue, restarts when the glue rises) and
a stable one (scores, rare restarts, the phases of the longest trail). The exact counter runs the
same loop on one component, above a floor of its own decisions. For a proof, the loop hands back
to its caller whenever there is something to log.
"""

from cnftools._kernels import entry, kernel, leading_zeros
from cnftools._kernels.keys import CHECK_BOUNDS
from cnftools._runtime.budget import UNLIMITED, exhausted
from cnftools._sat.analyze import analyze
from cnftools._sat.clauses import reduce_learnts, store_learnt, takes_reduction
from cnftools._sat.deferred import assert_deferred, defer_learnt, learn_in_place
from cnftools._sat.invariants import check_invariants
from cnftools._sat.matrices import update_matrices
from cnftools._sat.order import next_variable, use_scores
from cnftools._sat.propagate import propagate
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
from cnftools._structures.random import random_word

CONFLICT, RESTARTED, REDUCTION_DUE = 1, 2, 3  # why a logged search handed back

_FIRST_SWITCH = 2000
_STABLE_RESTART, _FLOOR_RESTART = 512, 100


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


@entry
def randomise_phases(s: Solver) -> None:
    backtrack(s, len(s.assumptions))
    s.budget.spent += s.num_vars >> 2
    for variable in range(1, s.num_vars + 1):
        s.phases[variable], s.targets[variable] = random_word(s.random) & 1, -1


@kernel
def _luby(index: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, ... from index 1."""
    while index & (index + 1):
        index -= (1 << (63 - leading_zeros(index))) - 1
    return (index + 1) // 2


@kernel
def _note_longest_trail(s: Solver) -> None:
    if s.order.uses_scores and not s.floor and s.level_starts.last() > s.schedule.longest_trail:
        s.schedule.longest_trail = s.level_starts.last()
        for index in range(s.level_starts.last()):
            s.targets[s.trail[index] >> 1] = s.trail[index] & 1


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


@kernel
def _wants_restart(s: Solver) -> bool:
    schedule = s.schedule
    since = schedule.conflicts - schedule.last_restart
    if s.floor:
        return since >= _FLOOR_RESTART + (schedule.last_restart - schedule.first_conflict) // 8
    if schedule.conflicts >= schedule.next_switch:
        return True
    if s.order.uses_scores:
        return since >= _STABLE_RESTART * _luby(schedule.restarts + 1)
    return since >= 8 and schedule.fast_glue > 1.1 * schedule.slow_glue


@kernel
def _restart(s: Solver) -> None:
    schedule = s.schedule
    backtrack(s, max(s.floor, len(s.assumptions)))
    schedule.last_restart = schedule.conflicts
    schedule.restarts += s.order.uses_scores
    if s.floor:
        assert_deferred(s)
    elif schedule.conflicts >= schedule.next_switch:
        schedule.switches += 1
        schedule.next_switch = (
            schedule.conflicts + _FIRST_SWITCH * (1 + schedule.switches // 2) ** 2
        )
        schedule.longest_trail = schedule.restarts = 0
        use_scores(s.order, not s.order.uses_scores)


@kernel
def _phase_of(s: Solver, variable: int) -> int:
    follows_target = s.order.uses_scores and s.targets[variable] >= 0
    return s.targets[variable] if follows_target else s.phases[variable]


@kernel
def _begin_call(s: Solver) -> None:
    update_matrices(s)
    if s.schedule.is_paused:
        s.schedule.is_paused = False
        return
    if s.order.uses_scores:
        use_scores(s.order, False)
    s.schedule.switches, s.schedule.next_switch = 0, s.schedule.conflicts + _FIRST_SWITCH


@entry
def solve(s: Solver, conflicts: int) -> int:
    """Solve under `assumptions`. If they are to blame, number `level_of(s)` is the false one."""
    _begin_call(s)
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
            _note_longest_trail(s)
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
        elif _wants_restart(s):
            _restart(s)
            if is_logged:
                return RESTARTED
        else:
            # Above a floor `assert_deferred` reduces, at a time when that loses nothing.
            if not s.floor and takes_reduction(s):
                if is_logged:
                    return REDUCTION_DUE
                reduce_learnts(s)
            variable = next_variable(s.order, s.values)
            if not variable:
                return SATISFIABLE
            if s.schedule.conflicts >= last_conflict or exhausted(s.budget):
                s.schedule.is_paused = s.schedule.conflicts < last_conflict
                return UNKNOWN
            decide(s, 2 * variable + _phase_of(s, variable))
    return UNSATISFIABLE
