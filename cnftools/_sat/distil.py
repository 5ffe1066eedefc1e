"""Vivifies the better learnt clauses, each once: its literals are assumed false one by one.

If propagation refutes a part of them, that part replaces the clause. The clauses are taken in an
order in which neighbours share their first literals, and so the decisions on those.
"""

from cnftools._kernels import kernel
from cnftools._runtime.budget import exhausted
from cnftools._sat.analyze import find_decisions_behind
from cnftools._sat.clauses import OFTEN_KEPT_GLUE, store_learnt
from cnftools._sat.propagate import literals_behind, propagate
from cnftools._sat.state import (
    DELETED,
    DISTILLED,
    FLAGS,
    GLUE_SHIFT,
    NONE,
    SCOPED,
    SIZE,
    Solver,
    assign,
    backtrack,
    clause_at,
    decide,
    is_fixed,
    level_of,
    restore_phases,
    save_phases,
)
from cnftools._structures.sorting import item_of, keyed, sort_keys

_SHARE = 0.25  # of the search's propagation
_LONGEST = 100  # a clause takes time in the square of its length


@kernel
def _is_candidate(s: Solver, clause: int) -> bool:
    flags = s.arena[clause + FLAGS]
    is_good = flags >> GLUE_SHIFT <= OFTEN_KEPT_GLUE and 2 < s.arena[clause + SIZE] <= _LONGEST
    return is_good and not flags & (DELETED | DISTILLED)


@kernel
def _most_frequent(s: Solver, clause: int, below: int) -> int:
    """The key of the clause's most frequent literal, among those with a key below this; or 0."""
    best = 0
    for literal in clause_at(s, clause):
        key = keyed(s.frequencies[literal], literal)
        best = key if best < key < below else best
    return best


@kernel
def _schedule(s: Solver) -> None:
    s.frequencies.clear()
    s.frequencies.grow(len(s.values), 0)
    for clause in s.learnts:
        if _is_candidate(s, clause):
            for literal in clause_at(s, clause):
                s.frequencies[literal] += 1
    s.ranking.clear()
    for clause in s.learnts:
        if _is_candidate(s, clause):
            first = _most_frequent(s, clause, 1 << 62)
            second = _most_frequent(s, clause, first)
            rank = min(first >> 32, 0x7FF) << 20 | (first & 0xFF) << 12 | second & 0xFFF
            s.ranking.append(keyed(-rank, clause))
    sort_keys(s.ranking, 0, len(s.ranking))


@kernel
def _refute(s: Solver, clause: int) -> int:
    """Assume its literals false. Return the conflict, or the reason for one that came out true."""
    key, level = _most_frequent(s, clause, 1 << 62), 0
    s.analysis.learnt.clear()
    while key:
        literal, key = item_of(key), _most_frequent(s, clause, key)
        if level < level_of(s) and s.trail[s.level_starts[level]] == literal ^ 1:
            level += 1
        elif s.values[literal] >= 0 or s.levels[literal >> 1] > level:
            backtrack(s, level)
            if s.values[literal] > 0:
                s.analysis.learnt.append(literal)
                return s.reasons[literal >> 1]
            decide(s, literal ^ 1)
            level += 1
            conflict = propagate(s)
            if conflict != NONE:
                return conflict
    return clause


@kernel
def _replace(s: Solver, clause: int) -> None:
    """By the analysis's clause. The old one stays if it may outlive that."""
    learnt, flags = s.analysis.learnt, s.arena[clause + FLAGS]
    backtrack(s, 0)
    if flags & SCOPED or not (s.in_scope and s.analysis.is_scoped):
        s.arena[clause + FLAGS] |= DELETED
    s.analysis.glue = min(flags >> GLUE_SHIFT, len(learnt) - 1)
    stored = store_learnt(s)
    if stored == NONE:
        assign(s, learnt[0], NONE)
        s.is_unsatisfiable = propagate(s) != NONE
    else:
        s.arena[stored + FLAGS] |= DISTILLED


@kernel
def _distil_clause(s: Solver, clause: int) -> None:
    for literal in clause_at(s, clause):
        if is_fixed(s, literal):
            return
    reason, learnt = _refute(s, clause), s.analysis.learnt
    s.analysis.is_scoped = reason < 0 or s.arena[reason + FLAGS] & SCOPED != 0
    find_decisions_behind(s, literals_behind(s, reason))
    if not len(learnt):
        backtrack(s, max(level_of(s) - 1, 0))
    for decision in s.core:
        learnt.append(decision ^ 1)
    if 0 < len(learnt) < s.arena[clause + SIZE]:
        _replace(s, clause)


@kernel
def distil(s: Solver) -> None:
    """It ends at level 0, and leaves the clauses that it replaced to the garbage collector."""
    schedule = s.schedule
    last_tick = schedule.ticks + int(_SHARE * (schedule.ticks - schedule.distilled_at))
    backtrack(s, 0)
    save_phases(s)
    _schedule(s)
    for word in s.ranking:
        if s.is_unsatisfiable or schedule.ticks > last_tick or exhausted(s.budget):
            break
        s.arena[item_of(word) + FLAGS] |= DISTILLED
        _distil_clause(s, item_of(word))
    backtrack(s, 0)
    restore_phases(s)
    schedule.distilled_at = schedule.ticks
