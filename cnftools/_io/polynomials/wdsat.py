"""Reads WDSat's DIMACS, whose `x` lines may hold products (`.2 1 3`) and the constant `T`."""

from cnftools import _limits
from cnftools._encoding.network import past_limits
from cnftools._formula.formula import Formula
from cnftools._formula.rows import end_row
from cnftools._formula.variables import mask_of
from cnftools._io.dimacs.directives import Directives
from cnftools._io.dimacs.reader import read_dimacs
from cnftools._io.polynomials.system import System, end_polynomial, system_formula
from cnftools._io.text.declared import JOINED, check_rows, check_variables
from cnftools._io.text.text import Text
from cnftools._io.text.tokens import (
    END,
    NAME,
    NEWLINE,
    NUMBER,
    Cursor,
    advance,
    found,
    is_letter_token,
    skip_line,
)
from cnftools._io.text.words import BadLineError
from cnftools._kernels import Int64s, State, entry, kernel

_FINE, _NO_LITERAL, _NO_FACTOR, _NO_DEGREE, _UNENDED, _BIG_VARIABLE, _TOO_MANY = range(7)
_MINUS, _DOT, _HASH, _SPACE, _C, _P, _T, _V, _W, _X = b"-.# cptvwx"
_LOWER_CASE = 0x20


class _Scanner(State):
    cursor: Cursor
    system: System
    notes: Int64s  # start, stop and line number of each line that is no constraint
    clauses: int
    first_row_line: int
    open_line: int
    first_unended_line: int
    highest: int
    highest_line: int
    fault: int
    max_variables: int
    max_constraints: int
    max_literals: int


def read_wdsat(text: Text) -> Formula:
    scanner = _Scanner(
        cursor=Cursor.over(text.content),
        max_variables=_limits.MAX_VARIABLES,
        max_constraints=_limits.MAX_CONSTRAINTS,
        max_literals=_limits.MAX_LITERALS,
    )
    _scan(scanner)
    if scanner.fault:
        line = scanner.open_line if scanner.fault == _UNENDED else scanner.cursor.line
        text.fail(line, _cause(scanner.fault, found(scanner.cursor, text)))
    spans = scanner.notes.take().reshape(-1, 3).tolist()
    notes = {line: text.content[start:stop] for start, stop, line in spans}
    headers = {line: note for line, note in notes.items() if note[:1] in b"pP"}
    header = f"p cnf {_checked_variables(scanner, headers, text)} 0".encode()
    notes |= dict.fromkeys(headers or [max(notes, default=0) + 1], header)
    return system_formula(scanner.system, _frame(notes, text), text)


def _cause(fault: int, token: str) -> str:
    return {
        _NO_LITERAL: f"{token} is not a literal; an x line may also hold T, or a product: .2 1 3",
        _NO_FACTOR: f"a product has too few variables: expected another, not {token}",
        _NO_DEGREE: f"expected a product's number of variables after the dot, not {token}",
        _UNENDED: "this line does not end with 0: was it cut off?",
        _BIG_VARIABLE: f"{token} is past the limit of {_limits.MAX_VARIABLES:,} variables",
        _TOO_MANY: past_limits(),
    }[fault]


def _checked_variables(scanner: _Scanner, headers: dict[int, bytes], text: Text) -> int:
    """Compare the header with what was found, and return the number of variables."""
    said = Directives()
    if headers and min(headers) < scanner.first_row_line < max(headers):
        text.suspect(max(headers), JOINED.format(min(headers)))
    for line, raw in headers.items():
        try:
            said.read(raw, line)
        except BadLineError as error:
            text.fail(line, str(error))
    header, rows = said.header, len(scanner.system.ends)
    is_used = mask_of(scanner.highest, scanner.system.monomials.literals.array())
    if header is None:
        check_variables(text, scanner.highest_line, None, is_used)
        text.doubt(1, f"there is no `p cnf` header; taking {scanner.highest} variables")
        return scanner.highest
    if header.kind != "cnf":
        text.fail(said.header_line, f"products and T need `p cnf`, not `p {header.kind}`")
    if header.num_constraints > rows and scanner.first_unended_line:
        cause = "this line does not end with 0, so clauses run together: end each with 0"
        text.fail(scanner.first_unended_line, cause)
    check_rows(text, said.header_line, "clauses", header.num_constraints, (rows, scanner.clauses))
    check_variables(text, scanner.highest_line, header.num_vars, is_used)
    return max(header.num_vars, scanner.highest)


def _frame(notes: dict[int, bytes], text: Text) -> Formula:
    """Projections, weights and names mean what they do in DIMACS. Each stays on its line."""
    dimacs = b"".join(notes.get(line, b"") + b"\n" for line in range(1, max(notes) + 1))
    if max(notes) == text.line_at(len(text.content)):  # it has no line end, and may be cut off
        dimacs = dimacs[:-1]
    return read_dimacs(text.name, iter([dimacs]), text.doubts, relaxed=text.choices.relaxed)[0]


@kernel
def _initial(cursor: Cursor) -> int:
    return cursor.text[cursor.start] | _LOWER_CASE if cursor.kind == NAME else 0


@kernel
def _is_whole_word(cursor: Cursor) -> bool:
    """Otherwise extend the token to the whole word, for the message."""
    text, stop = cursor.text, cursor.stop
    while cursor.stop < len(text) and text[cursor.stop] > _SPACE:
        cursor.stop += 1
    return cursor.stop == stop


@kernel
def _step_into_number(cursor: Cursor) -> bool:
    """From a sign or a dot to the number that touches it."""
    start = cursor.start
    advance(cursor)
    if cursor.kind == NUMBER and cursor.start == start + 1:
        cursor.start = start
        return True
    cursor.kind, cursor.start, cursor.stop = NAME, start, start + 1
    return False


@kernel
def _scan_literal(scanner: _Scanner, sign: int, fault: int) -> int:
    cursor = scanner.cursor
    if cursor.kind == _MINUS and _step_into_number(cursor):
        sign = -sign
    if not _is_whole_word(cursor) or cursor.kind != NUMBER or not cursor.value:
        return fault
    if cursor.value > scanner.max_variables:
        return _BIG_VARIABLE
    if cursor.value > scanner.highest:
        scanner.highest, scanner.highest_line = cursor.value, cursor.line
    scanner.system.monomials.literals.append(sign * cursor.value)
    return _FINE


@kernel
def _next_in_row(scanner: _Scanner) -> None:
    """As in DIMACS, a row may go on over several lines."""
    cursor = scanner.cursor
    while advance(cursor) == NEWLINE:
        scanner.first_unended_line = scanner.first_unended_line or cursor.line


@kernel
def _scan_product(scanner: _Scanner) -> int:
    cursor = scanner.cursor
    is_number = _step_into_number(cursor)
    if not _is_whole_word(cursor) or not is_number or not cursor.value:
        return _NO_DEGREE
    for _ in range(cursor.value):
        _next_in_row(scanner)
        fault = _scan_literal(scanner, 1, _NO_FACTOR)
        if fault:
            return fault
    return _FINE


@kernel
def _scan_row(scanner: _Scanner) -> int:
    """A true x line is a polynomial plus 1. A clause is the product of its literals' negations."""
    cursor, monomials = scanner.cursor, scanner.system.monomials
    scanner.open_line = cursor.line
    scanner.first_row_line = scanner.first_row_line or cursor.line
    is_xor = _initial(cursor) == _X
    constant = is_xor
    if is_xor:
        cursor.stop = cursor.start + 1
        _next_in_row(scanner)
    while cursor.kind != NUMBER or cursor.value:
        if cursor.kind == END or (_initial(cursor) in (_X, _C) and cursor.line > scanner.open_line):
            return _UNENDED
        if is_xor and is_letter_token(cursor, _T):
            constant = not constant
            fault = _FINE if _is_whole_word(cursor) else _NO_LITERAL
        elif is_xor and cursor.kind == _DOT:
            fault = _scan_product(scanner)
        else:
            fault = _scan_literal(scanner, 1 if is_xor else -1, _NO_LITERAL)
        if fault:
            return fault
        if is_xor and len(monomials.literals) > monomials.offsets.last():
            end_row(monomials)
        _next_in_row(scanner)
    if not _is_whole_word(cursor):
        return _NO_LITERAL
    if not is_xor:
        scanner.clauses += 1
        constant = len(monomials.literals) == monomials.offsets.last()
        if not constant:
            end_row(monomials)
    end_polynomial(scanner.system, constant)
    advance(cursor)
    is_long = len(monomials.literals) > scanner.max_literals
    return _TOO_MANY if is_long or len(scanner.system.ends) > scanner.max_constraints else _FINE


@entry
def _scan(scanner: _Scanner) -> None:
    cursor = scanner.cursor
    advance(cursor)
    while cursor.kind != END and not scanner.fault:
        if cursor.kind == NEWLINE:
            advance(cursor)
        elif cursor.kind == _HASH:
            skip_line(cursor)
        elif _initial(cursor) in (_C, _P, _V, _W):
            scanner.notes.append(cursor.start)
            skip_line(cursor)
            scanner.notes.append(cursor.start)
            scanner.notes.append(cursor.line)
        else:
            scanner.fault = _scan_row(scanner)
