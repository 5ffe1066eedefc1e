"""Brings given clauses into a proof, each by propagation, a sum, a search or a witness.

A clause with a witness need not be implied. It may be added if its resolvents on that variable
are, since flipping the variable then repairs any model. That takes in every definition.
"""

from cnftools._formula.literals import decode, encode
from cnftools._formula.rows import RowBuffer, row_at, row_count
from cnftools._kernels import Int8s, Int32s, Int64s, Lists, Span, State, entry, kernel
from cnftools._runtime.budget import exhausted
from cnftools._sat.order import is_decidable, prefer
from cnftools._sat.proofs.ledger import number_in
from cnftools._sat.proofs.lines import (
    ADDED,
    FULL_TEXT,
    decoded,
    number_of,
    unit_number,
    write_clause,
    write_codes,
)
from cnftools._sat.proofs.logbook import (
    Logbook,
    forget_if_many,
    justify,
    justify_by_sum,
    mark,
    parity_of,
)
from cnftools._sat.proofs.search import logged_search
from cnftools._sat.proofs.settling import insert_equivalence, load_codes, settle, store
from cnftools._sat.propagate import propagate
from cnftools._sat.restarts import begin_call
from cnftools._sat.search import assume
from cnftools._sat.state import (
    FLAGS,
    HEADER,
    LEARNT,
    NONE,
    SATISFIABLE,
    SIZE,
    UNSATISFIABLE,
    Solver,
    backtrack,
    clause_at,
    decide,
    is_fixed,
    level_of,
)
from cnftools._structures.sorting import item_of, keyed, sort_keys

OPEN, DERIVED, FALSE = range(3)
_MOST_NEIGHBOURS, _LONGEST_NEIGHBOURLY = 24, 8
_LOCAL_CONFLICTS = 30


class Steps(State):
    rows: RowBuffer
    witnesses: Int32s  # by row: a variable, or 0 for a clause that is implied
    outcomes: Int8s
    conflicts: int  # for one search
    is_chain: bool  # of equivalences, two rows each, that rest on those before and seldom on a sum
    at: int
    is_blocked: bool  # by an open row
    neighbours: Lists  # by variable, once a search has needed them
    last_witness: int
    is_witness: Int8s  # by variable
    occurrences: Lists  # by literal of a witness: the rows so far
    listed: int
    resolvent: Int32s
    signs: Int8s  # by variable
    candidates: Int64s


@kernel
def _note_neighbours(steps: Steps, codes: Span) -> None:
    for at in range(len(codes) * (len(codes) <= _LONGEST_NEIGHBOURLY)):
        neighbours = steps.neighbours[codes[at] >> 1]
        for other in range(len(codes) * (len(neighbours) < _MOST_NEIGHBOURS)):
            is_new = other != at
            for known in neighbours:
                is_new &= known != codes[other] >> 1
            if is_new:
                neighbours.append(codes[other] >> 1)


@kernel
def _focus(steps: Steps, s: Solver, clause: Span) -> None:
    """Most searches need just a case or two next to the clause, and would roam the formula."""
    if not len(steps.neighbours):
        steps.neighbours.grow(s.num_vars + 1, 0)
        at = 0
        while at < len(s.arena):
            if not s.arena[at + FLAGS] & LEARNT:
                _note_neighbours(steps, clause_at(s, at))
            at += HEADER + s.arena[at + SIZE]
    has_witness = False
    for code in clause:
        has_witness |= code >> 1 == steps.last_witness
    for code in clause:
        if code >> 1 == steps.last_witness or not has_witness:
            neighbours = steps.neighbours[code >> 1]
            for at in range(len(neighbours) - 1, -1, -1):
                if is_decidable(s.order, neighbours[at]):
                    prefer(s.order, neighbours[at])


@kernel
def _justify_clause(book: Logbook, clause: Span, reason: int) -> None:
    for code in clause:
        if book.solver.values[code] < 0:
            mark(book, code >> 1)
    justify(book, reason)


@kernel
def _unit_implies(book: Logbook, clause: Span) -> bool:
    for code in clause:
        if is_fixed(book.solver, code):
            if book.lines.has_hints:
                book.lines.hints.append(unit_number(book.lines, decode(code)))
            return True
    return False


@kernel
def _propagation_implies(book: Logbook, clause: Span) -> bool:
    s = book.solver
    for code in clause:
        if not s.values[code]:
            decide(s, code ^ 1)
    conflict = propagate(s)
    if conflict != NONE:
        _justify_clause(book, clause, conflict)
    backtrack(s, 0)
    return conflict != NONE


@kernel
def _sum_implies(book: Logbook, clause: Span) -> bool:
    """Whether it is one of the clauses of an XOR in the span."""
    negated = 0
    for code in clause:
        negated ^= code & 1
    if not len(clause) or not row_count(book.span.rows) or parity_of(book, clause) != 1 - negated:
        return False
    justify_by_sum(book, decoded(book.lines, clause))
    return True


@kernel
def _search_against(book: Logbook, clause: Span, conflicts: int) -> int:
    """If the clause is DERIVED, propagation now implies it, or refutes all."""
    s = book.solver
    begin_call(s)
    for code in clause:
        assume(s, code ^ 1)
    outcome = logged_search(book, s.schedule.conflicts + conflicts, False)
    s.schedule.is_paused = False
    s.assumptions.clear()
    if outcome == UNSATISFIABLE and not s.is_unsatisfiable and not _unit_implies(book, clause):
        _justify_clause(book, clause, s.reasons[clause[level_of(s)] >> 1])
    backtrack(s, 0)
    return DERIVED if outcome == UNSATISFIABLE else FALSE if outcome == SATISFIABLE else OPEN


@kernel
def _prove(book: Logbook, steps: Steps, clause: Span) -> int:
    lines = book.lines
    is_held = lines.has_hints and number_in(lines.ledger, decoded(lines, clause)) > 0
    if is_held or _unit_implies(book, clause) or _propagation_implies(book, clause):
        return DERIVED
    if not steps.is_chain and _sum_implies(book, clause):
        return DERIVED
    _focus(steps, book.solver, clause)
    if steps.is_chain:
        outcome = _search_against(book, clause, _LOCAL_CONFLICTS)
        if outcome == DERIVED or not settle(book) or _sum_implies(book, clause):
            return DERIVED
    return _search_against(book, clause, steps.conflicts)


@kernel
def _derive(book: Logbook, steps: Steps, literals: Span) -> int:
    book.solver.budget.spent += 1
    clause = load_codes(book, literals)
    outcome = _prove(book, steps, clause) if settle(book) else DERIVED
    if outcome == DERIVED and not book.solver.is_unsatisfiable:
        write_codes(book.lines, clause, ADDED)
    return outcome


@kernel
def _keep(book: Logbook, steps: Steps, row: int) -> None:
    steps.outcomes[row] = DERIVED
    if not book.solver.is_unsatisfiable:
        clause = load_codes(book, row_at(steps.rows, row))
        store(book, clause)
        if len(steps.neighbours):
            _note_neighbours(steps, clause)
        if steps.is_chain and row & 1:
            insert_equivalence(book, clause)


@kernel
def _pivot_of(steps: Steps, row: int) -> int:
    for literal in row_at(steps.rows, row):
        if abs(literal) == steps.witnesses[row]:
            return literal
    raise AssertionError("a clause lacks its witness: please report this bug")


@kernel
def _rows_against(steps: Steps, row: int) -> Int32s:
    """Those with the negation of its pivot. Some may come after it."""
    steps.occurrences.grow(2 * len(steps.is_witness), 0)
    steps.signs.grow(len(steps.is_witness), 0)
    while steps.listed <= row:
        for literal in row_at(steps.rows, steps.listed):
            if steps.is_witness[abs(literal)]:
                steps.occurrences[encode(literal)].append(steps.listed)
        steps.listed += 1
    return steps.occurrences[encode(-_pivot_of(steps, row))]


@kernel
def _resolve(steps: Steps, row: int, other: int) -> bool:
    """Fill `resolvent`. Return False for a tautology."""
    steps.resolvent.clear()
    is_tautology = False
    for side in (row, other):
        for literal in row_at(steps.rows, side):
            is_tautology |= steps.signs[abs(literal)] * literal < 0
            if abs(literal) != steps.witnesses[row] and not steps.signs[abs(literal)]:
                steps.signs[abs(literal)] = 1 if literal > 0 else -1
                steps.resolvent.append(literal)
    for literal in steps.resolvent:
        steps.signs[abs(literal)] = 0
    return not is_tautology


@kernel
def _hint_resolvents(book: Logbook, steps: Steps, row: int) -> None:
    lines, previous = book.lines, 0
    steps.candidates.clear()
    for other in _rows_against(steps, row):
        if other < row:
            steps.candidates.append(keyed(number_of(lines, row_at(steps.rows, other)), other))
    sort_keys(steps.candidates, 0, len(steps.candidates))
    for word in steps.candidates:
        if word >> 32 != previous:
            previous = word >> 32
            lines.hints.append(-previous)
            if _resolve(steps, row, item_of(word)):
                lines.hints.append(number_of(lines, steps.resolvent.whole()))


@kernel
def _write_witnessed(book: Logbook, steps: Steps, row: int) -> None:
    if book.lines.has_hints:
        _hint_resolvents(book, steps, row)
    clause = book.lines.clause
    clause.clear()
    clause.append(_pivot_of(steps, row))
    for literal in row_at(steps.rows, row):
        if literal != clause[0]:
            clause.append(literal)
    write_clause(book.lines, clause.whole(), ADDED)


@kernel
def _introduce(book: Logbook, steps: Steps, first: int) -> int:
    """The rows with one witness. The resolvents come first, so that no lemma has that variable."""
    stop = first + 1
    while stop < len(steps.witnesses) and steps.witnesses[stop] == steps.witnesses[first]:
        stop += 1
    for row in range(first, stop):
        for other in _rows_against(steps, row):
            if other < row and _resolve(steps, row, other):
                outcome = _derive(book, steps, steps.resolvent.whole())
                if outcome != DERIVED or book.solver.is_unsatisfiable:
                    return outcome
    for row in range(first, stop):
        _write_witnessed(book, steps, row)
    for row in range(first, stop):
        _keep(book, steps, row)
    steps.last_witness = steps.witnesses[first]
    return DERIVED


@entry
def take_steps(book: Logbook, steps: Steps) -> bool:
    """Try the open rows from `at`. Return whether it has stopped for the text to be taken."""
    s = book.solver
    while steps.at < row_count(steps.rows) and settle(book) and not exhausted(s.budget):
        row = steps.at
        if len(book.lines.text) > FULL_TEXT:
            return True
        if steps.outcomes[row] == OPEN:
            if steps.is_blocked and (steps.is_chain or steps.witnesses[row]):
                break
            forget_if_many(book)
            if steps.witnesses[row]:
                steps.outcomes[row] = _introduce(book, steps, row)
            else:
                steps.outcomes[row] = _derive(book, steps, row_at(steps.rows, row))
                if steps.outcomes[row] == DERIVED:
                    _keep(book, steps, row)
            if steps.outcomes[row] == FALSE:
                break
            steps.is_blocked |= steps.outcomes[row] == OPEN
        steps.at += 1
    return False
