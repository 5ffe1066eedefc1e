"""The solver's clauses: adding them at any time, forgetting learnt ones, and scopes.

What is added inside a scope goes when it closes, with all that was derived from it. Clauses
learnt from the rest stay, so one cell of a hash function teaches the next.
"""

from cnftools._formula.rows import row_count
from cnftools._kernels import Span, entry, kernel
from cnftools._sat.state import (
    DELETED,
    FLAGS,
    GLUE_SHIFT,
    HEADER,
    LEARNT,
    NONE,
    RESUME,
    SCOPED,
    SIZE,
    USED,
    USED_BEFORE,
    Solver,
    assign,
    backtrack,
    clause_at,
    is_fixed,
    level_of,
    make_decidable,
    undo_trail,
)
from cnftools._structures.sorting import item_of, keyed, sort_keys

_ALWAYS_KEPT_GLUE, OFTEN_KEPT_GLUE = 2, 6
_FULL_ARENA = (1 << 31) - (1 << 27)

_FIRST_REDUCTION, _REDUCTION_GROWTH = 1500, 100


@kernel
def watch_clause(s: Solver, clause: int) -> None:
    literals = clause_at(s, clause)
    for position in range(2):
        s.watches[literals[position]].append(literals[1 - position])
        s.watches[literals[position]].append(~clause if len(literals) == 2 else clause)


@kernel
def unwatch_clause(s: Solver, clause: int) -> None:
    for position in range(2):
        watches = s.watches[clause_at(s, clause)[position]]
        at = len(watches) - 2
        while watches[at + 1] not in (clause, ~clause):
            at -= 2
        s.budget.spent += (len(watches) - at) >> 4
        watches[at], watches[at + 1] = watches[len(watches) - 2], watches.last()
        watches.truncate(len(watches) - 2)


@kernel
def store_clause(s: Solver, literals: Span, flags: int) -> int:
    """Store two literals or more, watching the first two."""
    clause = len(s.arena)
    if clause > _FULL_ARENA:
        raise MemoryError("the solver's clauses do not fit its 32-bit indices")
    s.arena.grow(clause + HEADER, 0)
    s.arena[clause + SIZE] = len(literals)
    s.arena[clause + FLAGS] = flags
    s.arena[clause + RESUME] = 2
    for literal in literals:
        s.arena.append(literal)
    watch_clause(s, clause)
    if flags & LEARNT:
        s.learnts.append(clause)
    return clause


@kernel
def store_learnt(s: Solver) -> int:
    """Keep the analysis's clause, and return it as a reason."""
    analysis = s.analysis
    scoped = SCOPED * (s.in_scope and analysis.is_scoped)
    if len(analysis.learnt) > 1:
        flags = LEARNT | USED | scoped | min(analysis.glue, 1 << 20) << GLUE_SHIFT
        return store_clause(s, analysis.learnt.whole(), flags)
    if s.in_scope and not scoped:
        s.unscoped_units.append(analysis.learnt[0])
    return NONE


@kernel
def _lateness(s: Solver, literal: int) -> int:
    return s.levels[literal >> 1] if s.values[literal] < 0 else level_of(s) + 1


@kernel
def add_clause(s: Solver, literals: Span) -> int:
    """Add literals of distinct variables, undoing no more of the trail than that needs.

    Return the stored clause, or NONE if there was none to store.
    """
    clause = s.clause
    clause.clear()
    for literal in literals:
        if is_fixed(s, literal):
            return NONE
        if not is_fixed(s, literal ^ 1):
            clause.append(literal)
            make_decidable(s, literal >> 1)
    if len(clause) < 2:
        backtrack(s, 0)
        if len(clause):
            assign(s, clause[0], NONE)
        else:
            s.is_unsatisfiable = True
        return NONE
    for position in range(2):
        for index in range(position + 1, len(clause)):
            if _lateness(s, clause[index]) > _lateness(s, clause[position]):
                clause[position], clause[index] = clause[index], clause[position]
    first, second = _lateness(s, clause[0]), _lateness(s, clause[1])
    is_true_in_time = s.values[clause[0]] > 0 and s.levels[clause[0] >> 1] <= second
    stored = store_clause(s, clause.whole(), SCOPED * s.in_scope)
    if second <= level_of(s) and not is_true_in_time:
        backtrack(s, second - (first == second))
        if first != second:
            assign(s, clause[0], stored)
    return stored


@kernel
def add_short_clause(s: Solver, first: int, second: int, third: int) -> None:
    """Up to three literals; 0 stands for none."""
    s.core.clear()
    for literal in (first, second, third):
        if literal:
            s.core.append(literal)
    add_clause(s, s.core.whole())


@kernel
def _implied_by(s: Solver, clause: int) -> int:
    """The variable that the clause is the reason for, or 0."""
    for literal in clause_at(s, clause):  # the exact counter asserts unwatched literals too
        if s.values[literal] > 0 and s.reasons[literal >> 1] == clause:
            return literal >> 1
    return 0


@kernel
def _is_garbage(s: Solver, clause: int) -> bool:
    flags = s.arena[clause + FLAGS]
    if flags & DELETED or (flags & SCOPED and not s.in_scope):
        return True
    for literal in clause_at(s, clause):
        if is_fixed(s, literal) and (not s.in_scope or s.is_permanent[literal >> 1]):
            return True
    return False


@kernel
def _is_collected_with(s: Solver, clause: int, implied: int) -> bool:
    return not (implied and s.levels[implied]) and _is_garbage(s, clause)


@kernel
def is_collected(s: Solver, clause: int) -> bool:
    """Whether `collect_garbage` would drop it."""
    return _is_collected_with(s, clause, _implied_by(s, clause))


@kernel
def collect_garbage(s: Solver) -> None:
    """Compact the arena. Offsets that a caller holds become invalid."""
    for watches in s.watches:
        watches.clear()
    s.learnts.clear()
    s.budget.spent += (len(s.arena) >> 3) + (len(s.watches) >> 3)
    clause = kept = 0
    while clause < len(s.arena):
        length, implied = HEADER + s.arena[clause + SIZE], _implied_by(s, clause)
        if not _is_collected_with(s, clause, implied):
            for offset in range(length):
                s.arena[kept + offset] = s.arena[clause + offset]
            s.reasons[implied] = kept
            watch_clause(s, kept)
            if s.arena[kept + FLAGS] & LEARNT:
                s.learnts.append(kept)
            kept += length
        else:
            s.reasons[implied] = NONE
        clause += length
    s.arena.truncate(kept)


@kernel
def mark_useless_learnts(s: Solver) -> None:
    """Those are the worse three quarters of the learnt clauses that have not been used lately."""
    s.ranking.clear()
    for clause in s.learnts:
        flags, size = s.arena[clause + FLAGS], s.arena[clause + SIZE]
        glue = flags >> GLUE_SHIFT
        s.arena[clause + FLAGS] = flags & ~(USED | USED_BEFORE) | USED_BEFORE * (flags & USED != 0)
        is_recent = flags & USED or (flags & USED_BEFORE and glue <= OFTEN_KEPT_GLUE)
        is_precious = glue <= _ALWAYS_KEPT_GLUE and size <= 30
        if not (is_recent or is_precious or _implied_by(s, clause)):
            s.ranking.append(keyed(min(glue, 1 << 14) << 16 | min(size, 0xFFFF), clause))
    sort_keys(s.ranking, 0, len(s.ranking))
    for index in range(len(s.ranking) // 4, len(s.ranking)):
        s.arena[item_of(s.ranking[index]) + FLAGS] |= DELETED


@entry
def open_scope(s: Solver) -> None:
    """The solver must be at level 0, with everything propagated and no contradiction."""
    s.in_scope, s.scope_start = True, len(s.trail)
    s.unscoped_xors = row_count(s.matrices.xors)
    for literal in s.trail:
        s.is_permanent[literal >> 1] = 1


@entry
def close_scope(s: Solver) -> None:
    backtrack(s, 0)
    undo_trail(s, s.scope_start)
    s.in_scope = s.is_unsatisfiable = False
    s.matrices.xors.offsets.truncate(s.unscoped_xors + 1)
    s.matrices.xors.literals.truncate(s.matrices.xors.offsets.last())
    s.matrices.is_stale = True
    collect_garbage(s)
    for literal in s.unscoped_units:
        add_short_clause(s, literal, 0, 0)
    s.unscoped_units.clear()


@kernel
def takes_reduction(s: Solver) -> bool:
    """Whether one is due. If so, the next is scheduled."""
    schedule = s.schedule
    is_due = schedule.conflicts >= schedule.next_reduction + _FIRST_REDUCTION
    if is_due:
        schedule.reductions += 1
        schedule.next_reduction = schedule.conflicts + _REDUCTION_GROWTH * schedule.reductions
    return is_due


@kernel
def reduce_learnts(s: Solver) -> None:
    s.deferred.clear()  # the clauses move
    mark_useless_learnts(s)
    collect_garbage(s)
