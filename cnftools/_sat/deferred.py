"""Learnt clauses under a search that cannot jump back to the level where they are units."""

from cnftools._kernels import kernel
from cnftools._sat.analyze import analyze
from cnftools._sat.clauses import add_short_clause, reduce_learnts, store_learnt, takes_reduction
from cnftools._sat.state import Solver, assign, clause_at, grow_solver, level_of

_MOST_DEFERRED = 64


@kernel
def allow_deferring(s: Solver) -> None:
    """It takes one more variable."""
    s.truth = s.num_vars + 1
    grow_solver(s, s.truth)
    add_short_clause(s, 2 * s.truth, 0, 0)


@kernel
def defer_learnt(s: Solver, level: int) -> None:
    """Store the analysed clause, which is a unit at that level, for `assert_deferred`."""
    if len(s.analysis.learnt) == 1:  # above level 0 a unit needs a clause for its reason
        s.analysis.learnt.append(2 * s.truth + 1)
    if len(s.deferred) >= 2 * _MOST_DEFERRED:
        for index in range(_MOST_DEFERRED):
            s.deferred[index] = s.deferred[_MOST_DEFERRED + index]
        s.deferred.truncate(_MOST_DEFERRED)
    s.deferred.append(store_learnt(s))
    s.deferred.append(level)


@kernel
def learn_in_place(s: Solver, conflict: int) -> None:
    """Learn from the conflict, and leave the backtracking to the caller."""
    s.schedule.conflicts += 1
    defer_learnt(s, analyze(s, conflict))


@kernel
def _unit_of(s: Solver, clause: int) -> int:
    unit = 0
    for literal in clause_at(s, clause):
        if s.values[literal] > 0 or (unit and not s.values[literal]):
            return 0
        if not s.values[literal]:
            unit = literal
    return unit


@kernel
def assert_deferred(s: Solver) -> None:
    """Assign what recent clauses imply, which their watches would miss after a short backtrack."""
    kept = 0
    for at in range(0, len(s.deferred), 2):
        clause, level = s.deferred[at], s.deferred[at + 1]
        if level <= level_of(s):
            s.deferred[kept], s.deferred[kept + 1] = clause, level
            kept += 2
            if _unit_of(s, clause):
                assign(s, _unit_of(s, clause), clause)
    s.deferred.truncate(kept)
    if takes_reduction(s):
        reduce_learnts(s)
