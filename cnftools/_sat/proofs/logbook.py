"""Keeps a proof in step with a solver, by the reasons behind each lemma.

The checker holds every clause that the solver does, so what the solver propagates, it does too.
A matrix's row is the exception: before a lemma needs one, it is proved as a sum of short XORs.
"""

from cnftools._formula.row_table import RowTable, clear_table, find_row, intern_row
from cnftools._formula.rows import RowBuffer, append_row, clear_rows, row_count
from cnftools._gf2.basis import find_subset, implied_parity
from cnftools._kernels import Int8s, Int32s, Int64s, Span, State, kernel
from cnftools._sat.proofs.lines import (
    ADDED,
    DELETED,
    Lines,
    decoded,
    number_of,
    unit_number,
    write_clause,
    write_rows,
)
from cnftools._sat.proofs.span import KnownXors
from cnftools._sat.proofs.sums import Sums, forget_sums, ground_on_result, hint_summands, prove_sum
from cnftools._sat.proofs.uses import Uses, use
from cnftools._sat.proofs.xor_lines import hint_by_grounds
from cnftools._sat.propagate import literals_behind
from cnftools._sat.state import FIRST_ROW, NONE, Solver
from cnftools._structures.sorting import item_of, keyed, sort_keys, sort_span

_MOST_KEPT_ROWS = 1000  # results and definitions: the checker passes over all for each definition
_STEPS_A_LINE = 20  # far more than writing it takes, since a checker must read it too


class Logbook(State):
    solver: Solver
    lines: Lines
    sums: Sums
    span: KnownXors
    uses: Uses
    logged: int  # how much of the trail is in the proof, as units
    inserted: int  # and how much of that in the span
    proved: RowTable  # the variables of the sums that are in the proof now
    has_summed: bool  # since the last settling of new units
    has_all_matrices: bool  # so the solver finds each unit that the span implies
    rows_to_sum: int  # in clauses; after those, the checker has to add them up
    variables: Int32s
    codes: Int32s
    marks: Int8s  # by variable
    marked: Int32s
    waiting: Int32s  # variables whose reasons are still to be visited
    premises: Int64s  # for LRAT: the number of each reason, keyed by its place on the trail
    row_reasons: RowBuffer  # the clauses that the last lemma needed from the matrices


@kernel
def forget_proved(book: Logbook) -> None:
    forget_sums(book.sums)
    clear_table(book.proved)


@kernel
def forget_if_many(book: Logbook) -> None:
    sums = book.sums
    if row_count(book.proved.rows) + row_count(sums.definitions) > _MOST_KEPT_ROWS:
        forget_proved(book)


@kernel
def use_subset(book: Logbook) -> None:
    for row in book.span.basis.subset:
        use(book.uses, book.uses.of_row, row)


@kernel
def load_variables(book: Logbook, codes: Span) -> Span:
    book.variables.clear()
    for code in codes:
        book.variables.append(code >> 1)
    sort_span(book.variables.whole())
    return book.variables.whole()


@kernel
def parity_of(book: Logbook, codes: Span) -> int:
    """What the span makes the literals' variables sum to, or -1."""
    return implied_parity(book.span.basis, load_variables(book, codes))


@kernel
def justify_by_sum(book: Logbook, clause: Span) -> None:
    """For one of the clauses of an XOR that the span implies."""
    span, lines = book.span, book.lines
    steps, count = span.basis.budget.spent, lines.count
    book.variables.clear()
    for literal in clause:
        book.variables.append(abs(literal))
    variables = book.variables.whole()
    sort_span(variables)
    if book.uses.is_on or find_row(book.proved, variables) < 0:
        if implied_parity(span.basis, variables) < 0:
            raise AssertionError("a row is no sum of the known XORs: please report this bug")
        find_subset(span.basis)
        use_subset(book)
        if book.rows_to_sum < 0:
            hint_summands(book.sums, span)
        elif not lines.is_silent:
            book.has_summed = True
            book.rows_to_sum -= len(span.basis.subset)
            intern_row(book.proved, variables)
            prove_sum(book.sums, span)
    if lines.has_hints and not lines.is_sum:
        ground_on_result(book.sums, find_row(book.proved, variables))
        hint_by_grounds(book.sums.trees.xors, clause)
    steps = span.basis.budget.spent - steps + len(lines.hints)
    book.solver.budget.spent += steps + _STEPS_A_LINE * (lines.count - count)


@kernel
def mark(book: Logbook, variable: int) -> bool:
    """Return whether it is new."""
    if book.marks[variable]:
        return False
    book.marks[variable] = 1
    book.marked.append(variable)
    return True


@kernel
def _row_reason(book: Logbook, reason: int) -> Span:
    """The row's variable that came last is the one that it implied, unless it is a conflict."""
    s = book.solver
    clause, latest = decoded(book.lines, literals_behind(s, reason)), 0
    odd = s.matrices.odd[FIRST_ROW - reason] != 0
    for at in range(len(clause)):
        variable = abs(clause[at])
        clause[at] = -variable * s.values[2 * variable]
        odd ^= clause[at] < 0
        latest = at if s.places[variable] > s.places[abs(clause[latest])] else latest
    clause[latest] *= 1 if odd else -1
    return clause


@kernel
def _visit(book: Logbook, reason: int, place: int) -> None:
    s, lines, uses = book.solver, book.lines, book.uses
    literals = literals_behind(s, reason)
    if reason >= 0:
        use(uses, uses.of_clause, reason)
        clause = decoded(lines, literals)
    else:
        clause = _row_reason(book, reason)
        justify_by_sum(book, clause)
        if lines.has_hints:
            write_clause(lines, clause, ADDED)
            append_row(book.row_reasons, clause)
    if lines.has_hints:
        book.premises.append(keyed(place, number_of(lines, clause)))
    for literal in literals:
        variable = literal >> 1
        if not mark(book, variable):
            continue
        if not s.levels[variable]:
            use(uses, uses.of_unit, variable)
            if lines.has_hints:
                unit = variable * s.values[2 * variable]
                book.premises.append(keyed(s.places[variable], unit_number(lines, unit)))
        elif s.reasons[variable] != NONE:
            book.waiting.append(variable)


@kernel
def justify(book: Logbook, reason: int) -> None:
    """Go back from a reason to decisions and marked variables, and prove the rows on the way.

    For LRAT, the clauses that it meets are the next line's hints.
    """
    s, lines = book.solver, book.lines
    write_rows(lines, book.row_reasons, DELETED)
    clear_rows(book.row_reasons)
    if book.uses.is_on or lines.has_hints or len(s.matrices.basic):
        _visit(book, reason, len(s.trail))
    while len(book.waiting):
        variable = book.waiting.pop()
        _visit(book, s.reasons[variable], s.places[variable])
    while len(book.marked):
        book.marks[book.marked.pop()] = 0
    sort_keys(book.premises, 0, len(book.premises))
    for word in book.premises:
        lines.hints.append(item_of(word))
    book.premises.clear()
