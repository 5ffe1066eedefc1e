"""The kernel that reads polynomials, one a line. It sets aside comments that may be directives."""

from cnftools._formats.system import System, end_polynomial
from cnftools._formats.tokens import (
    END,
    HUGE,
    NAME,
    NEWLINE,
    NUMBER,
    Cursor,
    accept,
    advance,
    is_digit,
    is_letter_token,
    name_number,
    packed_name,
    skip_line,
)
from cnftools._formula.rows import end_row, row_count
from cnftools._kernels import Int32s, Int64s, State, entry, kernel
from cnftools._structures.row_table import RowTable, find_row, intern_row

FINE, NO_FACTOR, NO_OPERATOR, UNKNOWN_NAME, BAD_NUMBER, BAD_POWER = range(6)
BAD_LIST, REPEATED_NAME, AFTER_END, BIG_VARIABLE, TOO_MANY, WRAPPED = range(6, 12)

_PLUS, _MINUS, _TIMES, _POWER, _EQUALS, _COMMA, _SEMICOLON, _HASH = b"+-*^=,;#"
_OPEN, _CLOSE, _SPACE, _TAB, _ZERO, _B, _C, _I, _M, _P, _X = b"() \t0bcimpx"
_LOWER_CASE = 0x20


class PolynomialScanner(State):
    cursor: Cursor
    system: System
    names: RowTable  # those of the first line's list
    indices: RowTable  # the 3 of each listed `x3`, so that `X3` and `x(3)` find it too
    variables_by_index: Int32s  # 0 where two names share the index
    key: Int32s
    notes: Int64s  # start, stop and line number of each
    doubtful: Int64s  # start and line number of each comment whose `c` is a listed variable
    is_started: bool
    is_unended: bool  # the last polynomial had no `,` or `;`
    had_equals: bool
    has_c_comment: bool
    lone_c_line: int
    highest: int
    fault: int
    max_variables: int
    max_constraints: int
    max_literals: int


@kernel
def _go_back(cursor: Cursor, start: int) -> None:
    """To an earlier token of the same line."""
    cursor.kind, cursor.stop = NAME, start
    advance(cursor)


@kernel
def _ends_line(cursor: Cursor) -> bool:
    return cursor.kind in (NEWLINE, END, _HASH)


@kernel
def _take_subscript(cursor: Cursor) -> None:
    """Extend a name over the numbers in parentheses that follow it."""
    text, at = cursor.text, cursor.stop
    while at < len(text) and text[at] in (_SPACE, _TAB):
        at += 1
    if at == len(text) or text[at] != _OPEN:
        return
    at += 1
    while at < len(text) and (is_digit(text[at]) or text[at] in (_SPACE, _TAB, _COMMA)):
        at += 1
    if at < len(text) and text[at] == _CLOSE:
        cursor.stop = at + 1


@kernel
def _index(cursor: Cursor) -> int:
    """3 for `x3`, `X3` or `x(3)`; -1 for any other name."""
    text, at, stop = cursor.text, cursor.start + 1, cursor.stop
    if text[cursor.start] | _LOWER_CASE != _X:
        return -1
    if text[stop - 1] == _CLOSE:
        while text[at] in (_SPACE, _TAB):
            at += 1
        if text[at] != _OPEN:
            return -1
        at, stop = at + 1, stop - 1
        while text[at] in (_SPACE, _TAB):
            at += 1
        while text[stop - 1] in (_SPACE, _TAB):
            stop -= 1
    index = 0 if at < stop else -1
    for position in range(at, stop):
        if not is_digit(text[position]):
            return -1
        index = min(10 * index + text[position] - _ZERO, HUGE)
    return index


@kernel
def _variable(scanner: PolynomialScanner) -> int:
    """That of the name at the cursor, or 0."""
    cursor = scanner.cursor
    _take_subscript(cursor)
    if not row_count(scanner.names.rows):
        return _index(cursor) + 1
    listed = find_row(scanner.names, packed_name(cursor))
    if listed >= 0 or not 0 <= _index(cursor) < scanner.max_variables:
        return listed + 1
    scanner.key[0] = _index(cursor)
    row = find_row(scanner.indices, scanner.key.whole())
    return scanner.variables_by_index[row] if row >= 0 else 0


@kernel
def _is_operand(scanner: PolynomialScanner) -> bool:
    cursor = scanner.cursor
    return cursor.kind == NUMBER or (cursor.kind == NAME and _variable(scanner) > 0)


@kernel
def _is_comment(scanner: PolynomialScanner) -> bool:
    """For a line that starts with `c`. If it might be an equation, it is read or refused as one."""
    cursor, start = scanner.cursor, scanner.cursor.start
    is_listed = _variable(scanner) > 0
    if cursor.stop > start + 1:  # a name such as c(1), unless a space follows the c
        is_comment = not is_listed and cursor.text[start + 1] != _OPEN
    elif advance(cursor) == _COMMA and not scanner.is_started:
        is_comment = False
    elif is_listed:
        if _ends_line(cursor):
            scanner.lone_c_line = cursor.line
        is_comment = cursor.kind == NAME and not _is_operand(scanner)
        if not is_comment and is_letter_token(cursor, _P):
            is_comment = advance(cursor) == NAME
        if is_comment:
            scanner.doubtful.append(start)
            scanner.doubtful.append(cursor.line)
    elif cursor.kind in (_PLUS, _TIMES, _EQUALS, _POWER):
        advance(cursor)
        is_comment = not _is_operand(scanner)
    else:
        is_comment = True
    _go_back(cursor, start)
    return is_comment


@kernel
def _scan_comment(scanner: PolynomialScanner) -> None:
    cursor, start = scanner.cursor, scanner.cursor.start
    scanner.has_c_comment = True
    is_note = advance(cursor) == NAME and cursor.text[cursor.start] | _LOWER_CASE in (
        _B,
        _I,
        _M,
        _P,
    )
    skip_line(cursor)
    if is_note:
        scanner.notes.append(start)
        scanner.notes.append(cursor.start)
        scanner.notes.append(cursor.line)


@kernel
def _is_list(cursor: Cursor) -> bool:
    """Two names in a row start one. So does a name alone, unless it is a polynomial like `x3`."""
    if cursor.kind != NAME:
        return False
    start = cursor.start
    _take_subscript(cursor)
    is_indexed = _index(cursor) >= 0
    advance(cursor)
    if not accept(cursor, _COMMA) and not is_indexed:
        accept(cursor, _SEMICOLON)
    is_list = cursor.kind == NAME or (_ends_line(cursor) and not is_indexed)
    _go_back(cursor, start)
    return is_list


@kernel
def _scan_list(scanner: PolynomialScanner) -> int:
    cursor = scanner.cursor
    while cursor.kind == NAME:
        _take_subscript(cursor)
        if name_number(cursor, scanner.names) < scanner.highest:
            return REPEATED_NAME
        scanner.highest += 1
        if scanner.highest > scanner.max_variables:
            return BIG_VARIABLE
        if 0 <= _index(cursor) < scanner.max_variables:
            scanner.key[0] = _index(cursor)
            row = intern_row(scanner.indices, scanner.key.whole())
            if row < len(scanner.variables_by_index):
                scanner.variables_by_index[row] = 0
            else:
                scanner.variables_by_index.append(scanner.highest)
        advance(cursor)
        accept(cursor, _COMMA)
    accept(cursor, _SEMICOLON)
    return FINE if _ends_line(cursor) else BAD_LIST


@kernel
def _scan_variable(scanner: PolynomialScanner) -> int:
    cursor, variable = scanner.cursor, _variable(scanner)
    if not variable:
        return UNKNOWN_NAME
    if variable > scanner.max_variables:
        return BIG_VARIABLE
    scanner.highest = max(scanner.highest, variable)
    scanner.system.monomials.literals.append(variable)
    advance(cursor)
    is_star = cursor.kind == _TIMES and cursor.stop < len(cursor.text)
    if is_star and cursor.text[cursor.stop] == _TIMES:
        cursor.kind, cursor.stop = _POWER, cursor.stop + 1
    if accept(cursor, _POWER):
        # `x1^1` and `x1^0` are more likely XORs than powers.
        if cursor.kind != NUMBER or cursor.value < 2:
            return BAD_POWER
        advance(cursor)
    return FINE


@kernel
def _scan_monomial(scanner: PolynomialScanner) -> bool:
    """Return whether it is the constant 1."""
    cursor, monomials = scanner.cursor, scanner.system.monomials
    is_zero = False
    while not scanner.fault:
        if cursor.kind == NAME:
            scanner.fault = _scan_variable(scanner)
        elif cursor.kind != NUMBER:
            scanner.fault = NO_FACTOR
        elif cursor.value > 1:
            scanner.fault = BAD_NUMBER
        else:
            is_zero |= cursor.value == 0
            advance(cursor)
        if scanner.fault or not accept(cursor, _TIMES):
            break
    if is_zero:
        monomials.literals.truncate(monomials.offsets.last())
        return False
    if len(monomials.literals) == monomials.offsets.last():
        return True
    end_row(monomials)
    return False


@kernel
def _scan_sum(scanner: PolynomialScanner) -> bool:
    """Return its constant. A leading `+` is refused: it would continue the line before."""
    cursor = scanner.cursor
    accept(cursor, _MINUS)
    constant = _scan_monomial(scanner)
    while not scanner.fault and (accept(cursor, _PLUS) or accept(cursor, _MINUS)):
        constant ^= _scan_monomial(scanner)
    return constant


@kernel
def _scan_polynomial(scanner: PolynomialScanner) -> int:
    cursor, system = scanner.cursor, scanner.system
    may_continue = scanner.is_unended and cursor.kind == _MINUS
    constant = _scan_sum(scanner)
    has_equals = not scanner.fault and accept(cursor, _EQUALS)
    if has_equals:
        accept(cursor, _EQUALS)
        constant ^= _scan_sum(scanner)
    if scanner.fault:
        return scanner.fault
    is_ended = accept(cursor, _COMMA) or accept(cursor, _SEMICOLON)
    if not _ends_line(cursor):
        return AFTER_END if is_ended else NO_OPERATOR
    if may_continue and not (has_equals and scanner.had_equals):
        return WRAPPED
    scanner.is_unended, scanner.had_equals = not is_ended, has_equals
    end_polynomial(system, constant)
    is_long = len(system.monomials.literals) > scanner.max_literals
    return TOO_MANY if is_long or len(system.ends) > scanner.max_constraints else FINE


@entry
def scan_polynomials(scanner: PolynomialScanner) -> None:
    """Stop at the end, or with the cursor on the token at fault."""
    cursor = scanner.cursor
    scanner.key.append(0)
    advance(cursor)
    while cursor.kind != END and not scanner.fault:
        if cursor.kind == NEWLINE:
            advance(cursor)
        elif cursor.kind == _HASH:
            skip_line(cursor)
        elif is_letter_token(cursor, _C) and _is_comment(scanner):
            _scan_comment(scanner)
        elif not scanner.is_started and _is_list(cursor):
            scanner.is_started = True
            scanner.fault = _scan_list(scanner)
        else:
            scanner.is_started = True
            scanner.fault = _scan_polynomial(scanner)
