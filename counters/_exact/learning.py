"""Clause learning under a search that cannot jump back."""

from cnftools._kernels import kernel
from cnftools._sat.clauses import store_learnt
from cnftools._sat.search import analyze_conflict, reduce_if_due
from cnftools._sat.state import (
    assign,
    clause_at,
    level_of,
)
from counters._exact.state import Counter

_MOST_ASSERTING = 64


@kernel
def learn(c: Counter, conflict: int) -> int:
    """Store what the conflict teaches, to be asserted later; return the level where it could be."""
    s = c.solver
    level = analyze_conflict(s, conflict)
    if len(s.analysis.learnt) == 1:  # above level 0 a unit needs a clause for its reason
        s.analysis.learnt.append(2 * c.truth + 1)
    if len(c.asserting) >= 2 * _MOST_ASSERTING:
        for index in range(_MOST_ASSERTING):
            c.asserting[index] = c.asserting[_MOST_ASSERTING + index]
        c.asserting.truncate(_MOST_ASSERTING)
    c.asserting.append(store_learnt(s))
    c.asserting.append(level)
    return level


@kernel
def _unit_of(c: Counter, clause: int) -> int:
    unit = 0
    for literal in clause_at(c.solver, clause):
        if c.solver.values[literal] > 0 or (unit and not c.solver.values[literal]):
            return 0
        if not c.solver.values[literal]:
            unit = literal
    return unit


@kernel
def assert_learnts(c: Counter) -> None:
    """Assign what recent clauses imply, which their watches would miss after a short backtrack."""
    s, kept = c.solver, 0
    for at in range(0, len(c.asserting), 2):
        clause, level = c.asserting[at], c.asserting[at + 1]
        if level <= level_of(s):
            c.asserting[kept], c.asserting[kept + 1] = clause, level
            kept += 2
            if _unit_of(c, clause):
                assign(s, _unit_of(c, clause), clause)
    c.asserting.truncate(0 if reduce_if_due(s) else kept)
