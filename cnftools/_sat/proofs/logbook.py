"""Keeps a proof in step with a solver: its clauses, its units, and the reasons from its matrices.

The checker holds every clause that the solver does, so what the solver propagates, it does too.
A matrix's row is the exception: before a lemma needs one, it is proved as a sum of short XORs.
"""

from cnftools._formula.literals import encode
from cnftools._formula.row_table import RowTable, clear_table, find_row, intern_row
from cnftools._formula.rows import RowBuffer, is_odd, row_at, row_count
from cnftools._gf2.basis import find_subset, implied_parity, is_contradictory
from cnftools._kernels import Int8s, Int32s, Span, State, entry, kernel
from cnftools._runtime.budget import Budget, exhausted, poll_signals
from cnftools._sat.clauses import add_clause, add_short_clause
from cnftools._sat.matrices import update_matrices
from cnftools._sat.proofs.lines import ADDED, Lines, write_codes
from cnftools._sat.proofs.span import KnownXors, insert_xor
from cnftools._sat.proofs.sums import Sums, begin_sum, forget_sums, prove_sum
from cnftools._sat.proofs.uses import Uses, end_step, record, use
from cnftools._sat.propagate import literals_behind, propagate
from cnftools._sat.state import NONE, Solver, backtrack, is_fixed
from cnftools._structures.sorting import sort_span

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
    variables: Int32s
    codes: Int32s
    marks: Int8s  # by variable
    marked: Int32s
    reasons: Int32s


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
def prove_parity(book: Logbook, codes: Span) -> None:
    """The span must imply it."""
    span, lines, variables = book.span, book.lines, _load_variables(book, codes)
    if not book.uses.is_on and find_row(book.proved, variables) >= 0:
        return
    steps, count = span.basis.budget.spent, lines.count
    if implied_parity(span.basis, variables) < 0:
        raise AssertionError("a row is no sum of the known XORs: please report this bug")
    find_subset(span.basis)
    _use_subset(book)
    if not lines.is_silent:
        book.has_summed = True
        intern_row(book.proved, variables)
        prove_sum(book.sums, span)
    book.solver.budget.spent += (
        span.basis.budget.spent - steps + _STEPS_A_LINE * (lines.count - count)
    )


@kernel
def mark(book: Logbook, variable: int) -> bool:
    """Return whether it is new."""
    if book.marks[variable]:
        return False
    book.marks[variable] = 1
    book.marked.append(variable)
    return True


@kernel
def justify(book: Logbook, reason: int) -> None:
    """Go back from a reason to decisions and marked variables, and prove the rows on the way."""
    s, uses = book.solver, book.uses
    if uses.is_on or len(s.matrices.basic):
        book.reasons.append(reason)
    while len(book.reasons):
        reason = book.reasons.pop()
        literals = literals_behind(s, reason)
        if reason >= 0:
            use(uses, uses.of_clause, reason)
        else:
            prove_parity(book, literals)
        for literal in literals:
            if not mark(book, literal >> 1):
                continue
            if not s.levels[literal >> 1]:
                use(uses, uses.of_unit, literal >> 1)
            elif s.reasons[literal >> 1] != NONE:
                book.reasons.append(s.reasons[literal >> 1])
    while len(book.marked):
        book.marks[book.marked.pop()] = 0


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
    if book.sums.fixed[variable]:  # an earlier solver's
        return
    if s.reasons[variable] >= 0:
        mark(book, variable)
        justify(book, s.reasons[variable])
        record(uses, uses.of_unit, variable, end_step(uses))
    elif s.matrices.columns[variable] >= 0 and parity_of(book, unit) == 1 - (unit[0] & 1):
        prove_parity(book, unit)
        record(uses, uses.of_unit, variable, end_step(uses))
    write_codes(book.lines, unit, ADDED)
    book.sums.fixed[variable] = -1 if unit[0] & 1 else 1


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
    elif conflict >= 0:
        justify(book, conflict)
    else:
        return
    end_step(book.uses)


@kernel
def _allow_reuse(book: Logbook) -> None:
    """With a sum in the proof, a unit may make the checker fix variables that no clause does."""
    trees = book.sums.trees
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
def store(book: Logbook, codes: Span) -> None:
    """Give the solver, at level 0, a clause that the checker has. It ends the step of `uses`."""
    s, uses, length = book.solver, book.uses, len(book.solver.trail)
    for code in codes:
        if is_fixed(s, code ^ 1):
            use(uses, uses.of_unit, code >> 1)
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
def find_implied(book: Logbook, xors: RowBuffer, are_implied: Int8s) -> None:
    for row in range(row_count(xors)):
        poll_signals(row)
        xor = row_at(xors, row)
        are_implied[row] = parity_of(book, load_codes(book, xor)) == is_odd(xor)
