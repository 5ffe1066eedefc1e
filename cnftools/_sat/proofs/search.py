"""Logs each lemma of the SAT solver's search, and derives given clauses by that search."""

from cnftools._formula.rows import RowBuffer, row_at, row_count
from cnftools._kernels import Int8s, Span, entry, kernel
from cnftools._runtime.budget import UNLIMITED, exhausted
from cnftools._sat.analyze import analyze
from cnftools._sat.clauses import collect_garbage, is_collected, mark_useless_learnts
from cnftools._sat.proofs.lines import ADDED, DELETED, FULL_TEXT, write_codes
from cnftools._sat.proofs.logbook import (
    Logbook,
    forget_if_many,
    forget_proved,
    justify,
    load_codes,
    mark,
    parity_of,
    prove_parity,
    settle,
    store,
)
from cnftools._sat.proofs.uses import end_step, record
from cnftools._sat.propagate import propagate
from cnftools._sat.search import CONFLICT, REDUCTION_DUE, RESTARTED, assume, keep_learnt, search
from cnftools._sat.state import (
    FLAGS,
    HEADER,
    LEARNT,
    NONE,
    SATISFIABLE,
    SIZE,
    UNKNOWN,
    UNSATISFIABLE,
    backtrack,
    clause_at,
    decide,
    is_fixed,
    level_of,
)

OPEN, DERIVED, FALSE = range(3)


@kernel
def _learn(book: Logbook, conflict: int) -> None:
    s, uses = book.solver, book.uses
    level, learnt = analyze(s, conflict), s.analysis.learnt
    for literal in learnt:
        mark(book, literal >> 1)
    justify(book, conflict)
    write_codes(book.lines, learnt.whole(), ADDED)
    keep_learnt(s, level)
    if len(learnt) > 1:
        record(uses, uses.of_clause, s.reasons[learnt[0] >> 1], end_step(uses))
    else:
        record(uses, uses.of_unit, learnt[0] >> 1, end_step(uses))
    forget_if_many(book)


@kernel
def _reduce(book: Logbook) -> None:
    s, uses, clause, kept = book.solver, book.uses, 0, 0
    mark_useless_learnts(s)
    while clause < len(s.arena):
        if not is_collected(s, clause):
            record(uses, uses.of_clause, kept, uses.of_clause[clause] if uses.is_on else 0)
            kept += HEADER + s.arena[clause + SIZE]
        elif s.arena[clause + FLAGS] & LEARNT:
            write_codes(book.lines, clause_at(s, clause), DELETED)
        clause += HEADER + s.arena[clause + SIZE]
    collect_garbage(s)


@kernel
def _logged_search(book: Logbook, last_conflict: int, may_pause: bool) -> int:
    s = book.solver
    while level_of(s) or settle(book):
        if may_pause and len(book.lines.text) > FULL_TEXT:
            return UNKNOWN
        event = search(s, last_conflict, True)
        if event == CONFLICT:
            _learn(book, s.conflict)
        elif event == REDUCTION_DUE:
            _reduce(book)
        elif event == RESTARTED:
            backtrack(s, 0)  # below any assumptions, to settle the units that sums have proved
        else:
            return event
    return UNSATISFIABLE


@entry
def refute(book: Logbook) -> int:
    """UNKNOWN once the budget is spent, or for the text to be taken."""
    return _logged_search(book, UNLIMITED, True)


@kernel
def _search_against(book: Logbook, clause: Span, conflicts: int) -> int:
    """UNSATISFIABLE: propagation now implies the clause, or refutes all."""
    s = book.solver
    for literal in clause:
        assume(s, literal ^ 1)
    outcome = _logged_search(book, s.schedule.conflicts + conflicts, False)
    s.assumptions.clear()
    if outcome == UNSATISFIABLE and not s.is_unsatisfiable:
        implied = clause[level_of(s)] >> 1
        if s.levels[implied]:
            justify(book, s.reasons[implied])
    return outcome


@kernel
def _propagation_implies(book: Logbook, clause: Span) -> bool:
    s, reason = book.solver, NONE
    for literal in clause:
        if reason == NONE and s.values[literal] > 0:
            reason = s.reasons[literal >> 1]
        elif reason == NONE and not s.values[literal]:
            decide(s, literal ^ 1)
            reason = propagate(s)
    if reason != NONE:
        justify(book, reason)
    backtrack(s, 0)
    return reason != NONE


@kernel
def _sum_implies(book: Logbook, clause: Span) -> bool:
    """Whether it is one of the clauses of an XOR in the span."""
    negated = 0
    for literal in clause:
        negated ^= literal & 1
    if not len(clause) or parity_of(book, clause) != 1 - negated:
        return False
    prove_parity(book, clause)
    return True


@kernel
def _derive(book: Logbook, clause: Span, conflicts: int) -> int:
    s, is_implied = book.solver, False
    for literal in clause:
        is_implied |= is_fixed(s, literal)
    if not (is_implied or _propagation_implies(book, clause) or _sum_implies(book, clause)):
        outcome = _search_against(book, clause, conflicts)
        if outcome != UNSATISFIABLE:
            return FALSE if outcome == SATISFIABLE else OPEN
    if not s.is_unsatisfiable:
        write_codes(book.lines, clause, ADDED)
        backtrack(s, 0)
        store(book, clause)
    return DERIVED


@entry
def derive(book: Logbook, clauses: RowBuffer, outcomes: Int8s, start: int, conflicts: int) -> int:
    """Try the open clauses from `start`, each for so many conflicts. Return where that stopped."""
    for row in range(start, row_count(clauses)):
        if not settle(book) or exhausted(book.solver.budget) or len(book.lines.text) > FULL_TEXT:
            return row
        forget_if_many(book)
        if outcomes[row] == OPEN:
            book.solver.budget.spent += 1
            outcomes[row] = _derive(book, load_codes(book, row_at(clauses, row)), conflicts)
        if outcomes[row] == FALSE:
            break
    return row_count(clauses)


@entry
def delete_lemmas(book: Logbook) -> None:
    """Before the solver is put aside."""
    forget_proved(book)
    for clause in book.solver.learnts:
        write_codes(book.lines, clause_at(book.solver, clause), DELETED)
