"""Unit propagation on two watched literals, then on the matrices, until neither has more."""

from cnftools._kernels import Span, kernel
from cnftools._sat.gauss import explain_row, propagate_xors
from cnftools._sat.state import FIRST_ROW, HEADER, NONE, RESUME, SIZE, Solver, assign, clause_at


@kernel
def _replacement(s: Solver, clause: int) -> int:
    """The arena index of a literal beyond the watches that is not false, or 0."""
    arena, values = s.arena, s.values
    start = clause + HEADER
    resume = start + arena[clause + RESUME]
    for index in range(resume, start + arena[clause + SIZE]):
        if values[arena[index]] >= 0:
            return index
    for index in range(start + 2, resume):
        if values[arena[index]] >= 0:
            return index
    return 0


@kernel
def _visit_watchers(s: Solver, false: int) -> int:
    arena, values, watches = s.arena, s.values, s.watches[false]
    conflict, read, kept, end, visits = NONE, 0, 0, len(watches), 1
    while read < end:
        blocker, clause = watches[read], watches[read + 1]
        watches[kept], watches[kept + 1] = blocker, clause
        read, kept = read + 2, kept + 2
        if values[blocker] > 0:
            continue
        if clause < 0:
            clause, other = ~clause, blocker
        else:
            visits += 1
            other = arena[clause + HEADER] ^ arena[clause + HEADER + 1] ^ false
            watches[kept - 2] = other
            if values[other] > 0:
                continue
            index = _replacement(s, clause)
            if index:
                literal = arena[index]
                arena[clause + RESUME] = index - clause - HEADER
                arena[clause + HEADER], arena[clause + HEADER + 1] = other, literal
                arena[index] = false
                s.watches[literal].append(other)
                s.watches[literal].append(clause)
                kept -= 2
                continue
        if values[other] < 0:
            conflict = clause
            break
        assign(s, other, clause)
        if len(s.watches[other ^ 1]):
            s.watches[other ^ 1].prefetch(0)
    while read < end:
        watches[kept] = watches[read]
        read, kept = read + 1, kept + 1
    watches.truncate(kept)
    s.budget.spent += visits + (end >> 4)
    s.schedule.ticks += visits + (end >> 4)
    return conflict


@kernel
def propagate(s: Solver) -> int:
    """Return a conflict, or NONE."""
    while True:
        while s.propagated < len(s.trail):
            s.propagated += 1
            conflict = _visit_watchers(s, s.trail[s.propagated - 1] ^ 1)
            if conflict != NONE:
                return conflict
        if not len(s.matrices.basic) or s.matrices.propagated == len(s.trail):
            return NONE
        conflict = propagate_xors(s)
        if conflict != NONE:
            return conflict


@kernel
def literals_behind(s: Solver, reason: int) -> Span:
    """A reason or conflict as a clause. Callers pass over the implied variable, in either sign."""
    return clause_at(s, reason) if reason >= 0 else explain_row(s, FIRST_ROW - reason)
