"""Learning from a conflict: the first unique implication point, minimised and shrunk.

Shrinking is Fleury and Biere's: the literals of one level give way to a single one that implies
them all, if that brings in nothing new from lower levels.
"""

from cnftools._kernels import Int32s, Span, kernel
from cnftools._sat.order import bump
from cnftools._sat.propagate import literals_behind
from cnftools._sat.state import FLAGS, GLUE_SHIFT, NONE, SCOPED, USED, Solver, clause_at, level_of
from cnftools._structures.sorting import item_of, keyed, sort_keys

_SEEN, _REMOVABLE, _NEEDED = 1, 2, 3
_DEEPEST, _WIDEST_BLOCK = 60, 48
_LEAST_LATER_GLUE = 3  # a clause with less is kept for good
_MOST_BUMPED_REASONS = 10  # times the variables that were resolved on


@kernel
def _is_counting(s: Solver) -> bool:
    """The exact counter takes more decisions with these refinements, so it gets plain clauses."""
    return s.truth != 0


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
def _stamp_levels(s: Solver, literals: Span) -> int:
    """Return how many levels they have, leaving out the assumptions."""
    analysis, glue = s.analysis, 0
    analysis.stamp += 1
    analysis.level_stamps.grow(level_of(s) + 1, 0)
    for literal in literals:
        level = s.levels[literal >> 1]
        if analysis.level_stamps[level] != analysis.stamp:
            analysis.level_stamps[level] = analysis.stamp
            glue += level > len(s.assumptions)
    return glue


@kernel
def _follows(s: Solver, variable: int) -> bool:
    """Whether the variable is marked, or implied by those that are."""
    analysis = s.analysis
    if not analysis.marks[variable]:
        analysis.marks[variable] = _REMOVABLE if _is_implied(s, variable, 1) else _NEEDED
        analysis.explored.append(variable)
    return analysis.marks[variable] != _NEEDED


@kernel
def _insert_once(places: Int32s, place: int) -> None:
    """They are in rising order."""
    at = len(places)
    while at and places[at - 1] > place:
        at -= 1
    if not at or places[at - 1] != place:
        places.append(place)
        for index in range(len(places) - 1, at, -1):
            places[index] = places[index - 1]
        places[at] = place


@kernel
def _shrunk(s: Solver) -> int:
    """One false literal that can stand for all of the `block`, or 0."""
    block = s.analysis.block
    while 1 < len(block) <= _WIDEST_BLOCK:
        variable = s.trail[block.pop()] >> 1
        if s.reasons[variable] < 0:  # a row's reason is long, and costly to spell out
            return 0
        for literal in _antecedent(s, s.reasons[variable]):
            other = literal >> 1
            if other == variable or _is_settled(s, other):
                continue
            if s.levels[other] == s.levels[variable]:
                _insert_once(block, s.places[other])
            elif not _follows(s, other):
                return 0
    return s.trail[block[0]] ^ 1 if len(block) == 1 else 0


@kernel
def _minimise(s: Solver) -> None:
    """Level by level from the top, so the second literal ends up the latest."""
    learnt, block, ranking = s.analysis.learnt, s.analysis.block, s.ranking
    s.analysis.glue = _stamp_levels(s, learnt.whole())
    ranking.clear()
    for index in range(1, len(learnt)):
        if not _is_implied(s, learnt[index] >> 1, 0):
            ranking.append(keyed(s.places[learnt[index] >> 1], learnt[index]))
    sort_keys(ranking, 0, len(ranking))
    learnt.truncate(1)
    stop = len(ranking)
    while stop:
        start, level = stop - 1, s.levels[item_of(ranking[stop - 1]) >> 1]
        while start and s.levels[item_of(ranking[start - 1]) >> 1] == level:
            start -= 1
        block.clear()
        for index in range(start, stop):
            block.append(ranking[index] >> 32)
        single = 0 if _is_counting(s) else _shrunk(s)
        for index in range(stop - 1, stop - 2 if single else start - 1, -1):
            learnt.append(single or item_of(ranking[index]))
        stop = start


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
def _note_use(s: Solver, clause: int) -> None:
    """A learnt clause's glue may have fallen since it was last worked out."""
    flags = s.arena[clause + FLAGS] | USED
    if flags >> GLUE_SHIFT > _LEAST_LATER_GLUE and not _is_counting(s):
        glue = max(_stamp_levels(s, clause_at(s, clause)), _LEAST_LATER_GLUE)
        glue = min(glue, flags >> GLUE_SHIFT)
        flags = flags & ((1 << GLUE_SHIFT) - 1) | glue << GLUE_SHIFT
    s.arena[clause + FLAGS] = flags


@kernel
def _involve_reasons(s: Solver) -> None:
    """What implied the learnt clause's literals is worth deciding too, unless it is a lot."""
    involved, marks = s.analysis.involved, s.analysis.marks
    resolved = len(involved)
    for literal in s.analysis.learnt:
        if s.reasons[literal >> 1] >= 0 and len(involved) <= _MOST_BUMPED_REASONS * resolved:
            for other in clause_at(s, s.reasons[literal >> 1]):
                if marks[other >> 1] != _SEEN and s.levels[other >> 1]:
                    marks[other >> 1] = _SEEN
                    involved.append(other >> 1)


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
            _note_use(s, reason)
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
    _minimise(s)
    if s.order.uses_scores and not _is_counting(s):
        _involve_reasons(s)
    bump(s.order, analysis.involved)
    _clear_marks(s)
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
    _stamp_levels(s, learnt.whole())
    kept = 0
    for literal in learnt:
        if not _is_implied(s, literal >> 1, 0):
            learnt[kept] = literal
            kept += 1
    learnt.truncate(kept)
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
