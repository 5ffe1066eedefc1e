"""When the search starts over, and in which mode.

As in CaDiCaL, it alternates between a focused mode (the queue, restarts when the glue rises) and
a stable one (scores, rare restarts, the phases of the longest trail).
"""

from cnftools._kernels import kernel, leading_zeros
from cnftools._sat.deferred import assert_deferred
from cnftools._sat.matrices import update_matrices
from cnftools._sat.order import comes_before, next_variable, use_scores
from cnftools._sat.phases import FIRST_REPHASING, rephase, try_luck
from cnftools._sat.state import Solver, backtrack, level_of

_FIRST_SWITCH = 2000
_STABLE_RESTART, _FLOOR_RESTART = 512, 100


@kernel
def _luby(index: int) -> int:
    """1, 1, 2, 1, 1, 2, 4, ... from index 1."""
    while index & (index + 1):
        index -= (1 << (63 - leading_zeros(index))) - 1
    return (index + 1) // 2


@kernel
def _is_switch_due(s: Solver) -> bool:
    schedule = s.schedule
    return (schedule.ticks if s.order.uses_scores else schedule.conflicts) >= schedule.next_switch


@kernel
def wants_restart(s: Solver) -> bool:
    schedule = s.schedule
    since = schedule.conflicts - schedule.last_restart
    if s.floor:
        return since >= _FLOOR_RESTART + (schedule.last_restart - schedule.first_conflict) // 8
    if _is_switch_due(s):
        return True
    if s.order.uses_scores:
        is_due = schedule.conflicts >= schedule.next_rephasing
        return is_due or since >= _STABLE_RESTART * _luby(schedule.restarts + 1)
    return since >= 2 and schedule.fast_glue > 1.1 * schedule.slow_glue


@kernel
def _switch_modes(s: Solver) -> None:
    """The stable mode gets as much propagation as the focused one just had."""
    schedule = s.schedule
    schedule.switches += 1
    if s.order.uses_scores:
        conflicts = _FIRST_SWITCH * (1 + schedule.switches // 2) ** 2
        schedule.next_switch = schedule.conflicts + conflicts
    else:
        schedule.next_switch = 2 * schedule.ticks - schedule.switched_at + 1
    schedule.switched_at, schedule.target_length, schedule.restarts = schedule.ticks, 0, 0
    use_scores(s.order, not s.order.uses_scores)


@kernel
def _reusable_level(s: Solver) -> int:
    """A restart would only make the decisions below it again."""
    level, following = len(s.assumptions), next_variable(s.order, s.values)
    while level < level_of(s):
        if not comes_before(s.order, s.trail[s.level_starts[level]] >> 1, following):
            break
        level += 1
    return level


@kernel
def restart(s: Solver, is_logged: bool) -> None:
    schedule = s.schedule
    schedule.last_restart = schedule.conflicts
    schedule.restarts += s.order.uses_scores
    if s.floor:
        backtrack(s, s.floor)
        assert_deferred(s)
    elif _is_switch_due(s):
        backtrack(s, len(s.assumptions))
        _switch_modes(s)
        if schedule.switches == 1 and not (len(s.assumptions) or is_logged):
            try_luck(s)
    elif s.order.uses_scores and schedule.conflicts >= schedule.next_rephasing:
        rephase(s)
    else:
        backtrack(s, _reusable_level(s))


@kernel
def begin_call(s: Solver) -> None:
    schedule = s.schedule
    update_matrices(s)
    if schedule.is_paused:
        schedule.is_paused = False
        return
    if s.order.uses_scores:
        use_scores(s.order, False)
    schedule.switches = schedule.rephasings = schedule.best_length = 0
    schedule.next_switch = schedule.conflicts + _FIRST_SWITCH
    schedule.next_rephasing = schedule.next_switch + FIRST_REPHASING
    schedule.switched_at = schedule.ticks
