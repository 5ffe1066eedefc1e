"""Which value a decision tries first.

That is the variable's last value, or in stable mode its value on the longest trail with no
conflict. Now and then all are reset: to the best trail, by local search, or to one value.
"""

from cnftools._kernels import Int32s, entry, kernel
from cnftools._runtime.budget import exhausted
from cnftools._sat.order import is_decidable
from cnftools._sat.propagate import propagate
from cnftools._sat.state import (
    NONE,
    Solver,
    backtrack,
    decide,
    level_of,
    restore_phases,
    save_phases,
)
from cnftools._sat.walk import walk
from cnftools._structures.random import random_word

FIRST_REPHASING = 1000  # conflicts


@entry
def randomise_phases(s: Solver) -> None:
    backtrack(s, len(s.assumptions))
    s.budget.spent += s.num_vars >> 2
    for variable in range(1, s.num_vars + 1):
        s.phases[variable], s.targets[variable] = random_word(s.random) & 1, -1


@entry
def set_phases(s: Solver, literals: Int32s) -> None:
    s.budget.spent += len(literals) >> 4
    for literal in literals:
        s.phases[abs(literal)], s.targets[abs(literal)] = literal < 0, -1


@kernel
def phase_of(s: Solver, variable: int) -> int:
    follows_target = s.order.uses_scores and s.targets[variable] >= 0
    return s.targets[variable] if follows_target else s.phases[variable]


@kernel
def note_longest_trail(s: Solver) -> None:
    """At a conflict, all before the last decision was free of one."""
    schedule, length = s.schedule, s.level_starts.last()
    if s.order.uses_scores and not s.floor and length > schedule.target_length:
        for literal in s.trail.span(0, length):
            s.targets[literal >> 1] = literal & 1
            if length > schedule.best_length:
                s.best[literal >> 1] = literal & 1
        schedule.target_length, schedule.best_length = length, max(length, schedule.best_length)


@kernel
def _is_lucky(s: Solver, sign: int, is_backward: bool) -> bool:
    """Whether one value for all, in the order of their numbers, needs no more than a flip."""
    last_tick = s.schedule.ticks + len(s.arena)  # a few times the propagation of one model
    for index in range(s.num_vars):
        variable = s.num_vars - index if is_backward else index + 1
        if is_decidable(s.order, variable) and not s.values[2 * variable]:
            if s.schedule.ticks > last_tick or exhausted(s.budget):
                return False
            decide(s, 2 * variable + sign)
            if propagate(s) != NONE:
                backtrack(s, level_of(s) - 1)
                decide(s, 2 * variable + 1 - sign)
                if propagate(s) != NONE:
                    return False
    return True


@kernel
def try_luck(s: Solver) -> None:
    """At level 0. Encoders number inputs first, and all zeros is often a model. It then stays."""
    save_phases(s)
    for way in range(4):
        if _is_lucky(s, 1 - (way & 1), way >= 2):
            return
        backtrack(s, 0)
    restore_phases(s)


@kernel
def rephase(s: Solver) -> None:
    schedule = s.schedule
    turn = schedule.rephasings % 6
    is_plain = not (len(s.assumptions) or len(s.matrices.basic))  # local search knows neither
    backtrack(s, len(s.assumptions))
    for variable in range(1, s.num_vars + 1):
        if turn % 3 == 2:
            s.phases[variable] = turn == 5
        elif s.best[variable] >= 0:
            s.phases[variable] = s.best[variable]
    if turn % 3 == 1 and is_plain:
        walk(s)
    for variable in range(1, s.num_vars + 1):
        s.targets[variable] = s.phases[variable]
    schedule.rephasings += 1
    schedule.next_rephasing = schedule.conflicts + FIRST_REPHASING * (schedule.rephasings + 1)
    schedule.target_length = 0
    schedule.best_length *= turn % 3 == 2
