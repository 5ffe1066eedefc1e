"""The text of a proof, a line for each clause that is added or deleted.

In LRAT each clause has a number, and a line also lists its `hints`: the clauses that propagate,
in order, from its negation to a conflict. The caller names those before it adds the clause.
"""

from cnftools._formula.literals import decode
from cnftools._formula.rows import RowBuffer, row_at, row_count
from cnftools._io.text.row_lines import append_number
from cnftools._kernels import Int8s, Int32s, Span, State, entry, kernel
from cnftools._runtime.budget import poll_signals
from cnftools._sat.proofs.ledger import Ledger, add_copy, drop_copy, make_room, number_in

ADDED, DELETED = False, True
FULL_TEXT = 1 << 22  # bytes, at which a kernel stops for Python to take them
_NEWLINE, _SPACE, _ZERO, _D, _X = b"\n 0dx"
_LAST_NUMBER = (1 << 31) - 1


class Lines(State):
    text: Int8s  # until Python takes it
    count: int
    is_silent: bool  # only a core is wanted
    is_finished: bool  # by the empty clause
    has_new_unit: bool  # so the checker may have fixed variables that the solver has not
    fixed: Int8s  # by variable: 1 or -1 once its unit is in the proof
    clause: Int32s
    # The rest is for LRAT.
    has_hints: bool
    ledger: Ledger
    last_number: int
    last_premise: int  # no clause up to this one is deleted
    hints: Int32s
    is_sum: bool  # the hints are XORs that add up to the clause's, as only a certificate's may be
    unit: Int32s
    deleted: Int32s  # until the next line that adds
    # A checker finds a definition quickest if no clause ever had its variable. So each variable
    # past the given ones has a new name in the text whenever it is used again.
    given_variables: int
    names: Int32s
    last_name: int


@kernel
def _end_line(lines: Lines) -> None:
    lines.text.append(_ZERO)
    lines.text.append(_NEWLINE)


@kernel
def _named(lines: Lines, literal: int) -> int:
    variable = abs(literal)
    if variable <= lines.given_variables:
        return literal
    lines.names.grow(variable + 1, 0)
    if not lines.names[variable]:
        lines.last_name += 1
        lines.names[variable] = lines.last_name
    return lines.names[variable] if literal > 0 else -lines.names[variable]


@kernel
def write_numbered(lines: Lines, literals: Span) -> None:
    """Whether or not the ledger has the clause. It uses up the hints."""
    if len(lines.deleted):
        append_number(lines.text, lines.last_number)
        lines.text.append(_D)
        lines.text.append(_SPACE)
        for number in lines.deleted:
            append_number(lines.text, number)
        _end_line(lines)
        lines.deleted.clear()
    if lines.last_number >= _LAST_NUMBER:
        raise MemoryError("the proof's clauses do not fit its 32-bit numbers")
    lines.last_number += 1
    append_number(lines.text, lines.last_number)
    if lines.is_sum:
        lines.text.append(_X)
        lines.text.append(_SPACE)
    for literal in literals:
        append_number(lines.text, _named(lines, literal))
    append_number(lines.text, 0)
    for number in lines.hints:
        append_number(lines.text, number)
    _end_line(lines)
    lines.hints.clear()
    lines.is_sum = False


@kernel
def _write_with_hints(lines: Lines, literals: Span, is_deleted: bool) -> None:
    if is_deleted:
        number = drop_copy(lines.ledger, literals)
        if number > lines.last_premise:
            lines.deleted.append(number)
        return
    number = add_copy(lines.ledger, literals, lines.last_number + 1)
    if number > lines.last_number:
        write_numbered(lines, literals)
    elif not len(literals):  # checkers want to see it derived, even from itself
        lines.hints.clear()
        lines.hints.append(number)
        write_numbered(lines, literals)
    lines.hints.clear()
    lines.is_sum = False


@kernel
def write_clause(lines: Lines, literals: Span, is_deleted: bool) -> None:
    """Units stay, since checkers differ on what deleting one means."""
    if lines.is_finished or (is_deleted and len(literals) < 2):
        return
    lines.has_new_unit |= len(literals) == 1
    lines.is_finished = len(literals) == 0
    if lines.is_silent:
        return
    lines.count += 1
    poll_signals(lines.count)
    if lines.has_hints:
        _write_with_hints(lines, literals, is_deleted)
        return
    if is_deleted:
        lines.text.append(_D)
        lines.text.append(_SPACE)
    for literal in literals:
        append_number(lines.text, literal)
    _end_line(lines)


@kernel
def decoded(lines: Lines, codes: Span) -> Span:
    lines.clause.clear()
    for code in codes:
        lines.clause.append(decode(code))
    return lines.clause.whole()


@kernel
def write_codes(lines: Lines, codes: Span, is_deleted: bool) -> None:
    write_clause(lines, decoded(lines, codes), is_deleted)


@entry
def write_rows(lines: Lines, rows: RowBuffer, is_deleted: bool) -> None:
    for row in range(row_count(rows)):
        write_clause(lines, row_at(rows, row), is_deleted)


@kernel
def number_of(lines: Lines, literals: Span) -> int:
    """Of a clause that the proof holds."""
    number = number_in(lines.ledger, literals)
    if not (number or lines.is_finished):
        raise AssertionError("a proof lacks one of its premises: please report this bug")
    return number


@kernel
def unit_number(lines: Lines, literal: int) -> int:
    lines.unit.clear()
    lines.unit.append(literal)
    return number_of(lines, lines.unit.whole())


@entry
def find_numbers(lines: Lines, rows: RowBuffer, numbers: Int32s) -> None:
    for row in range(row_count(rows)):
        poll_signals(row)
        numbers[row] = number_of(lines, row_at(rows, row))


@entry
def enter_premises(lines: Lines, clauses: RowBuffer, numbers: Int32s) -> None:
    """A negated number is of a clause whose file repeats a literal, which propagation trips on."""
    make_room(lines.ledger, row_count(clauses))
    for row in range(row_count(clauses)):
        poll_signals(row)
        if numbers[row] > 0:
            add_copy(lines.ledger, row_at(clauses, row), numbers[row])
        else:
            lines.hints.append(-numbers[row])
            write_clause(lines, row_at(clauses, row), ADDED)
