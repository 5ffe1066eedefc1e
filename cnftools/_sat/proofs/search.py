"""Logs each lemma of the SAT solver's search."""

from cnftools._kernels import entry, kernel
from cnftools._runtime.budget import UNLIMITED
from cnftools._sat.analyze import analyze
from cnftools._sat.clauses import collect_garbage, is_collected, mark_useless_learnts
from cnftools._sat.proofs.lines import ADDED, DELETED, FULL_TEXT, write_codes
from cnftools._sat.proofs.logbook import Logbook, forget_if_many, forget_proved, justify, mark
from cnftools._sat.proofs.settling import settle
from cnftools._sat.proofs.uses import end_step, record
from cnftools._sat.search import CONFLICT, REDUCTION_DUE, RESTARTED, keep_learnt, search
from cnftools._sat.state import (
    FLAGS,
    HEADER,
    LEARNT,
    SIZE,
    UNKNOWN,
    UNSATISFIABLE,
    backtrack,
    clause_at,
    level_of,
)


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
def logged_search(book: Logbook, last_conflict: int, may_pause: bool) -> int:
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
    return logged_search(book, UNLIMITED, True)


@entry
def delete_lemmas(book: Logbook) -> None:
    """Before the solver is put aside."""
    forget_proved(book)
    for clause in book.solver.learnts:
        write_codes(book.lines, clause_at(book.solver, clause), DELETED)
