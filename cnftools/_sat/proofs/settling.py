"""Gives a logged solver clauses and XORs at level 0, and logs the units that follow there."""

from cnftools._formula.literals import decode, encode
from cnftools._formula.rows import RowBuffer, is_odd, row_at, row_count
from cnftools._gf2.basis import is_contradictory
from cnftools._kernels import Int8s, Int32s, Span, entry, kernel
from cnftools._runtime.budget import Budget, exhausted, poll_signals
from cnftools._sat.clauses import add_clause, add_short_clause
from cnftools._sat.matrices import update_matrices
from cnftools._sat.proofs.lines import (
    ADDED,
    decoded,
    number_of,
    unit_number,
    write_clause,
    write_codes,
    write_numbered,
)
from cnftools._sat.proofs.logbook import (
    Logbook,
    forget_proved,
    justify,
    justify_by_sum,
    load_variables,
    mark,
    parity_of,
    use_subset,
)
from cnftools._sat.proofs.span import insert_xor
from cnftools._sat.proofs.sums import begin_sum, ground_on_row, hint_summands
from cnftools._sat.proofs.uses import end_step, record, use
from cnftools._sat.proofs.xor_lines import hint_by_grounds
from cnftools._sat.propagate import propagate
from cnftools._sat.state import NONE, backtrack, is_fixed


@kernel
def _insert(book: Logbook, variables: Span, odd: bool, is_spelt: bool, source: int) -> None:
    span = book.span
    if insert_xor(span, variables, odd, is_spelt):
        record(book.uses, book.uses.of_row, row_count(span.rows) - 1, source)


@kernel
def _insert_units(book: Logbook) -> None:
    s, uses = book.solver, book.uses
    while book.inserted < book.logged and row_count(book.span.rows):
        literal = s.trail[book.inserted]
        variables = load_variables(book, s.trail.span(book.inserted, 1))
        _insert(
            book, variables, not literal & 1, True, uses.of_unit[literal >> 1] if uses.is_on else 0
        )
        book.inserted += 1


@kernel
def insert_equivalence(book: Logbook, codes: Span) -> None:
    """The proof must have this clause of two literals, and that of their negations."""
    _insert(book, load_variables(book, codes), (codes[0] ^ codes[1]) & 1 == 0, True, 0)


@entry
def insert_xors(
    book: Logbook, xors: RowBuffer, are_spelt: Int8s, first_source: int, budget: Budget
) -> int:
    """Unit propagation must enforce each. Return how many the budget was enough for."""
    before = book.span.basis.budget.spent
    for row in range(row_count(xors)):
        budget.spent = row + book.span.basis.budget.spent - before
        if exhausted(budget):
            return row
        book.variables.clear()
        for literal in row_at(xors, row):
            book.variables.append(abs(literal))
        odd, source = is_odd(row_at(xors, row)), -1 - first_source - row
        _insert(book, book.variables.whole(), odd, are_spelt[row] != 0, source)
    return row_count(xors)


@kernel
def _log_unit(book: Logbook) -> None:
    s, uses = book.solver, book.uses
    unit = s.trail.span(book.logged, 1)
    variable = unit[0] >> 1
    if book.lines.fixed[variable]:  # an earlier solver's
        return
    if s.reasons[variable] >= 0:
        mark(book, variable)
        justify(book, s.reasons[variable])
        record(uses, uses.of_unit, variable, end_step(uses))
    elif s.matrices.columns[variable] >= 0 and parity_of(book, unit) == 1 - (unit[0] & 1):
        justify_by_sum(book, decoded(book.lines, unit))
        record(uses, uses.of_unit, variable, end_step(uses))
    write_codes(book.lines, unit, ADDED)
    book.lines.fixed[variable] = -1 if unit[0] & 1 else 1


@kernel
def _log_units(book: Logbook) -> None:
    s = book.solver
    _insert_units(book)
    while book.logged < len(s.trail) and not is_contradictory(book.span.basis):
        _log_unit(book)
        book.logged += 1
        _insert_units(book)


@kernel
def _conclude(book: Logbook, conflict: int) -> None:
    """The proof still lacks what `go_on_summing` writes, and then the empty clause."""
    book.solver.is_unsatisfiable = True
    if is_contradictory(book.span.basis):
        use_subset(book)
        if book.rows_to_sum < 0:
            hint_summands(book.sums, book.span)
        elif not book.lines.is_silent:
            begin_sum(book.sums, book.span, True)
            if book.lines.has_hints and book.sums.given == 1:
                ground_on_row(book.sums, 0)
                hint_by_grounds(book.sums.trees.xors, book.codes.span(0, 0))
    elif conflict >= 0:
        justify(book, conflict)
    else:
        return
    end_step(book.uses)


@kernel
def _allow_reuse(book: Logbook) -> None:
    """With a sum in the proof, a unit may make the checker fix variables that no clause does."""
    trees = book.sums.trees
    if book.lines.has_hints:
        return
    if book.lines.has_new_unit or (book.has_all_matrices and not trees.may_reuse):
        forget_proved(book)
        trees.may_reuse = book.has_all_matrices or (trees.may_reuse and not book.has_summed)
        book.lines.has_new_unit = book.has_summed = False


@entry
def settle(book: Logbook) -> bool:
    """Go to level 0, and log all that follows there. Return whether no contradiction does."""
    s, sums = book.solver, book.sums
    backtrack(s, 0)
    while not s.is_unsatisfiable:
        while len(sums.units) and not s.is_unsatisfiable:
            add_short_clause(s, encode(sums.units.pop()), 0, 0)
        update_matrices(s)
        conflict = NONE if s.is_unsatisfiable else propagate(s)
        _log_units(book)
        if conflict != NONE or s.is_unsatisfiable or is_contradictory(book.span.basis):
            _conclude(book, conflict)
        elif not len(sums.units):
            _allow_reuse(book)
            return True
    return False


@kernel
def _shorten(book: Logbook, codes: Span) -> None:
    """The solver drops false literals, and a hint must name the very clause that it holds."""
    s, lines, false = book.solver, book.lines, 0
    for code in codes:
        if is_fixed(s, code):
            return
        false += is_fixed(s, code ^ 1)
    if false:
        whole = number_of(lines, decoded(lines, codes))
        lines.clause.clear()
        for code in codes:
            if is_fixed(s, code ^ 1):
                lines.hints.append(unit_number(lines, -decode(code)))
            else:
                lines.clause.append(decode(code))
        lines.hints.append(whole)
        write_clause(lines, lines.clause.whole(), ADDED)


@kernel
def store(book: Logbook, codes: Span) -> None:
    """Give the solver, at level 0, a clause that the checker has. It ends the step of `uses`."""
    s, uses, length = book.solver, book.uses, len(book.solver.trail)
    for code in codes:
        if is_fixed(s, code ^ 1):
            use(uses, uses.of_unit, code >> 1)
    if book.lines.has_hints:
        _shorten(book, codes)
    clause, step = add_clause(s, codes), end_step(uses)
    if clause != NONE:
        record(uses, uses.of_clause, clause, step)
    elif len(s.trail) > length:
        record(uses, uses.of_unit, s.trail.last() >> 1, step)
        book.lines.has_new_unit = True


@kernel
def load_codes(book: Logbook, literals: Span) -> Span:
    book.codes.clear()
    for literal in literals:
        book.codes.append(encode(literal))
    return book.codes.whole()


@entry
def store_given(book: Logbook, clauses: RowBuffer) -> None:
    """Clause i is source ~i."""
    for row in range(row_count(clauses)):
        poll_signals(row)
        if book.solver.is_unsatisfiable:
            return
        if book.uses.is_on:
            book.uses.steps.literals.append(-1 - row)
        store(book, load_codes(book, row_at(clauses, row)))


@entry
def state_sums(book: Logbook, xors: RowBuffer, numbers: Int32s) -> None:
    """Give each of these sums of known XORs a line of a certificate, to stand for it whole."""
    forget_proved(book)
    book.rows_to_sum = -1
    for row in range(row_count(xors)):
        justify_by_sum(book, row_at(xors, row))
        write_numbered(book.lines, row_at(xors, row))
        numbers[row] = book.lines.last_number


@entry
def insert_stated(book: Logbook, xors: RowBuffer, numbers: Int32s) -> None:
    span = book.span
    book.rows_to_sum = -1
    for row in range(row_count(xors)):
        variables = load_variables(book, load_codes(book, row_at(xors, row)))
        _insert(book, variables, is_odd(row_at(xors, row)), True, 0)
        span.first_numbers.grow(row_count(span.rows), numbers[row])


@entry
def find_implied(book: Logbook, xors: RowBuffer, are_implied: Int8s) -> None:
    for row in range(row_count(xors)):
        poll_signals(row)
        xor = row_at(xors, row)
        are_implied[row] = parity_of(book, load_codes(book, xor)) == is_odd(xor)
