"""Clause learning under a search that cannot jump back, and CDCL where only a model is wanted."""

from cnftools._budget import exhausted
from cnftools._kernels import Span, kernel
from cnftools._sat.analyze import analyze
from cnftools._sat.clauses import store_learnt
from cnftools._sat.propagate import propagate
from cnftools._sat.search import reduce_if_due
from cnftools._sat.state import (
    NONE,
    SATISFIABLE,
    UNKNOWN,
    UNSATISFIABLE,
    assign,
    backtrack,
    clause_at,
    decide,
    level_of,
)
from cnftools._structures.sorting import item_of, keyed, sort_keys
from counters._exact.state import Counter

_MOST_ASSERTING = 64
_RESTART_UNIT = 100


@kernel
def learn(c: Counter, conflict: int) -> int:
    """Store what the conflict teaches, to be asserted later; return the level where it could be."""
    s = c.solver
    s.schedule.conflicts += 1
    level = analyze(s, conflict)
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
    s, kept, reductions = c.solver, 0, c.solver.schedule.reductions
    for at in range(0, len(c.asserting), 2):
        clause, level = c.asserting[at], c.asserting[at + 1]
        if level <= level_of(s):
            c.asserting[kept], c.asserting[kept + 1] = clause, level
            kept += 2
            if _unit_of(c, clause):
                assign(s, _unit_of(c, clause), clause)
    reduce_if_due(s)
    c.asserting.truncate(kept if reductions == s.schedule.reductions else 0)


@kernel
def _rank_by_activity(c: Counter, variables: Span) -> None:
    order = c.solver.order
    c.candidates.clear()
    c.solver.budget.spent += len(variables)
    for variable in variables:
        activity = int(1e6 * order.scores[variable] / order.increment)
        c.candidates.append(keyed(-min(activity, 1 << 30), variable))
    sort_keys(c.candidates, 0, len(c.candidates))


@kernel
def _search_for_model(c: Counter, variables: Span, floor: int) -> int:
    s, cursor, conflicts, next_ranking, next_restart = c.solver, 0, 0, 0, _RESTART_UNIT
    while not exhausted(s.budget):
        conflict = propagate(s)
        if conflict != NONE:
            level = learn(c, conflict)
            if level_of(s) == floor:
                return UNSATISFIABLE
            cursor, conflicts = 0, conflicts + 1
            backtrack(s, max(level, floor))
            assert_learnts(c)
            continue
        if conflicts >= next_restart:
            next_restart += _RESTART_UNIT + conflicts // 8
            backtrack(s, floor)
            assert_learnts(c)
            cursor = 0
            continue
        if conflicts >= next_ranking:
            cursor, next_ranking = 0, conflicts + 1 + len(variables) // 100
            _rank_by_activity(c, variables)
        while cursor < len(variables) and s.values[2 * item_of(c.candidates[cursor])]:
            cursor += 1
        if cursor == len(variables):
            return SATISFIABLE
        variable = item_of(c.candidates[cursor])
        decide(s, 2 * variable + s.phases[variable])
    return UNKNOWN


@kernel
def find_model(c: Counter, variables: Span) -> int:
    """For a component with nothing to count. It never jumps below the level that it started on."""
    s, start = c.solver, level_of(c.solver)
    s.level_starts.append(len(s.trail))
    s.budget.limit += c.patience if s.budget.limit else 0
    outcome = _search_for_model(c, variables, start + 1)
    s.budget.limit -= c.patience if s.budget.limit else 0
    if outcome == UNKNOWN:  # it starts afresh in the next slice, so must get further then
        c.patience = min(2 * c.patience + 1000, 1 << 40)
    backtrack(s, start)
    return outcome
