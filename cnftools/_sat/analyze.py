"""Learning from a conflict: the first unique implication point, recursively minimised."""

from cnftools._kernels import Span, kernel
from cnftools._sat.order import bump
from cnftools._sat.propagate import literals_behind
from cnftools._sat.state import FLAGS, NONE, SCOPED, USED, Solver, level_of

_SEEN, _REMOVABLE, _NEEDED = 1, 2, 3
_DEEPEST = 60


@kernel
def _antecedent(s: Solver, reason: int) -> Span:
    s.analysis.is_scoped |= reason < 0 or s.arena[reason + FLAGS] & SCOPED != 0
    literals = literals_behind(s, reason)
    s.budget.spent += 1 + (len(literals) >> 2)
    return literals


@kernel
def _is_settled(s: Solver, variable: int) -> bool:
    if s.levels[variable]:
        return False
    s.analysis.is_scoped |= not s.is_permanent[variable]
    return True


@kernel
def _is_implied(s: Solver, variable: int, depth: int) -> bool:
    """Whether the marked literals imply this variable's value."""
    analysis = s.analysis
    if s.reasons[variable] == NONE or depth > _DEEPEST:
        return False
    if analysis.level_stamps[s.levels[variable]] != analysis.stamp:
        return False
    for literal in _antecedent(s, s.reasons[variable]):
        other = literal >> 1
        if other == variable or _is_settled(s, other):
            continue
        if not analysis.marks[other]:
            analysis.marks[other] = _REMOVABLE if _is_implied(s, other, depth + 1) else _NEEDED
            analysis.explored.append(other)
        if analysis.marks[other] == _NEEDED:
            return False
    return True


@kernel
def _stamp_levels(s: Solver) -> int:
    """Return how many levels the learnt clause has, leaving out the assumptions."""
    analysis, glue = s.analysis, 0
    analysis.stamp += 1
    analysis.level_stamps.grow(level_of(s) + 1, 0)
    for literal in analysis.learnt:
        level = s.levels[literal >> 1]
        if analysis.level_stamps[level] != analysis.stamp:
            analysis.level_stamps[level] = analysis.stamp
            glue += level > len(s.assumptions)
    return glue


@kernel
def _minimise(s: Solver, kept: int) -> None:
    learnt = s.analysis.learnt
    s.analysis.glue = _stamp_levels(s)
    for index in range(kept, len(learnt)):
        if not _is_implied(s, learnt[index] >> 1, 0):
            learnt[kept] = learnt[index]
            kept += 1
    learnt.truncate(kept)


@kernel
def _clear_marks(s: Solver) -> None:
    for variables in (s.analysis.involved, s.analysis.explored):
        for variable in variables:
            s.analysis.marks[variable] = 0
        variables.clear()


@kernel
def _mark(s: Solver, variable: int) -> bool:
    """Return whether the variable is new to the analysis."""
    if s.analysis.marks[variable] or _is_settled(s, variable):
        return False
    s.analysis.marks[variable] = _SEEN
    s.analysis.involved.append(variable)
    return True


@kernel
def analyze(s: Solver, conflict: int) -> int:
    """Fill `analysis.learnt`, and return the level at which it asserts its first literal."""
    analysis, learnt = s.analysis, s.analysis.learnt
    analysis.is_scoped = False
    learnt.clear()
    learnt.append(0)
    reason, unresolved, index = conflict, 0, len(s.trail)
    while True:
        if reason >= 0:
            s.arena[reason + FLAGS] |= USED
        for literal in _antecedent(s, reason):
            if _mark(s, literal >> 1):
                if s.levels[literal >> 1] == level_of(s):
                    unresolved += 1
                else:
                    learnt.append(literal)
        index -= 1
        while not analysis.marks[s.trail[index] >> 1]:
            index -= 1
        unresolved -= 1
        if not unresolved:
            break
        reason = s.reasons[s.trail[index] >> 1]
    learnt[0] = s.trail[index] ^ 1
    _minimise(s, 1)
    bump(s.order, analysis.involved)
    _clear_marks(s)
    for index in range(2, len(learnt)):
        if s.levels[learnt[index] >> 1] > s.levels[learnt[1] >> 1]:
            learnt[1], learnt[index] = learnt[index], learnt[1]
    return s.levels[learnt[1] >> 1] if len(learnt) > 1 else 0


@kernel
def shorten_false_clause(s: Solver) -> None:
    """Drop from `analysis.learnt`, all false, the literals that the others imply are false."""
    learnt, kept = s.analysis.learnt, 0
    for literal in learnt:
        if _mark(s, literal >> 1):
            learnt[kept] = literal
            kept += 1
    learnt.truncate(kept)
    _minimise(s, 0)
    _clear_marks(s)


@kernel
def find_decisions_behind(s: Solver, literals: Span) -> None:
    """Fill `core` with the decisions that led to the values of these literals."""
    s.core.clear()
    for literal in literals:
        _mark(s, literal >> 1)
    for variable in s.analysis.involved:
        if s.reasons[variable] == NONE:
            s.core.append(2 * variable + (s.values[2 * variable] < 0))
        else:
            for literal in _antecedent(s, s.reasons[variable]):
                _mark(s, literal >> 1)
    _clear_marks(s)
