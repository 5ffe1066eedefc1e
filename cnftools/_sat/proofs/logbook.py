"""Keeps a proof in step with a solver: its clauses, its units, and the reasons from its matrices.

The checker holds every clause that the solver does, so what the solver propagates, it does too.
A matrix's row is the exception: before a lemma needs one, it is proved as a sum of short XORs.
"""

from cnftools._formula.literals import decode, encode
from cnftools._formula.row_table import RowTable, clear_table, find_row, intern_row
from cnftools._formula.rows import RowBuffer, append_row, clear_rows, is_odd, row_at, row_count
from cnftools._gf2.basis import find_subset, implied_parity, is_contradictory
from cnftools._kernels import Int8s, Int32s, Int64s, Span, State, entry, kernel
from cnftools._runtime.budget import Budget, exhausted, poll_signals
from cnftools._sat.clauses import add_clause, add_short_clause
from cnftools._sat.matrices import update_matrices
from cnftools._sat.proofs.lines import (
    ADDED,
    DELETED,
    Lines,
    decoded,
    number_of,
    unit_number,
    write_clause,
    write_codes,
    write_numbered,
    write_rows,
)
from cnftools._sat.proofs.span import KnownXors, insert_xor
from cnftools._sat.proofs.sums import (
    Sums,
    begin_sum,
    forget_sums,
    ground_on_result,
    ground_on_row,
    hint_summands,
    prove_sum,
)
from cnftools._sat.proofs.uses import Uses, end_step, record, use
from cnftools._sat.proofs.xor_lines import hint_by_grounds
from cnftools._sat.propagate import literals_behind, propagate
from cnftools._sat.state import FIRST_ROW, NONE, Solver, backtrack, is_fixed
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
def _use_subset(book: Logbook) -> None:
    for row in book.span.basis.subset:
        use(book.uses, book.uses.of_row, row)


@kernel
def _load_variables(book: Logbook, codes: Span) -> Span:
    book.variables.clear()
    for code in codes:
        book.variables.append(code >> 1)
    sort_span(book.variables.whole())
    return book.variables.whole()


@kernel
def parity_of(book: Logbook, codes: Span) -> int:
    """What the span makes the literals' variables sum to, or -1."""
    return implied_parity(book.span.basis, _load_variables(book, codes))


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
        _use_subset(book)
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
        variables = _load_variables(book, s.trail.span(book.inserted, 1))
        _insert(
            book, variables, not literal & 1, True, uses.of_unit[literal >> 1] if uses.is_on else 0
        )
        book.inserted += 1


@kernel
def insert_equivalence(book: Logbook, codes: Span) -> None:
    """The proof must have this clause of two literals, and that of their negations."""
    _insert(book, _load_variables(book, codes), (codes[0] ^ codes[1]) & 1 == 0, True, 0)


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
        _use_subset(book)
        if not book.lines.is_silent:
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
        variables = _load_variables(book, load_codes(book, row_at(xors, row)))
        _insert(book, variables, is_odd(row_at(xors, row)), True, 0)
        span.first_numbers.grow(row_count(span.rows), numbers[row])


@entry
def find_implied(book: Logbook, xors: RowBuffer, are_implied: Int8s) -> None:
    for row in range(row_count(xors)):
        poll_signals(row)
        xor = row_at(xors, row)
        are_implied[row] = parity_of(book, load_codes(book, xor)) == is_odd(xor)
