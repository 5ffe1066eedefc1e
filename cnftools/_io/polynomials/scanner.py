"""The kernel that reads the lines of a file of polynomials, and sets aside possible directives."""

from cnftools._io.polynomials.parser import (
    AFTER_END,
    BAD_LIST,
    BIG_VARIABLE,
    CHARACTERISTIC,
    FINE,
    NO_OPERATOR,
    REPEATED_NAME,
    SECOND_LIST,
    UNCLOSED,
    WRAPPED,
    PolynomialParser,
    next_token,
    parse_equation,
)
from cnftools._io.polynomials.variables import index_of, list_variable, take_subscript, variable_at
from cnftools._io.text.tokens import (
    END,
    NAME,
    NEWLINE,
    NUMBER,
    Cursor,
    accept,
    advance,
    go_to,
    initial,
    is_letter_token,
    skip_line,
    skip_line_ends,
)
from cnftools._kernels import Int64s, State, entry, kernel
from cnftools._limits import MAX_VARIABLES

_PLUS, _MINUS, _TIMES, _POWER, _EQUALS, _COMMA, _SEMICOLON, _HASH = b"+-*^=,;#"
_OPEN, _OPEN_LIST, _CLOSE_LIST, _B, _C, _I, _M, _P = b"([]bcimp"


class PolynomialScanner(State):
    parser: PolynomialParser
    notes: Int64s  # start, stop and line number of each
    doubtful: Int64s  # start and line number of each comment whose `c` is a listed variable
    is_started: bool
    is_unended: bool  # the last polynomial had no `,` or `;`
    had_equals: bool
    has_c_comment: bool
    lone_c_line: int
    list_line: int  # where Sage's `[` is
    is_cut: bool  # the last polynomial runs into the end of the file
    last_comma_line: int  # in msolve's format, where no polynomial follows


@kernel
def _ends_line(cursor: Cursor) -> bool:
    return cursor.kind in (NEWLINE, END, _HASH)


@kernel
def _is_operand(scanner: PolynomialScanner) -> bool:
    cursor = scanner.parser.cursor
    return cursor.kind == NUMBER or (
        cursor.kind == NAME and variable_at(scanner.parser.ring, cursor) > 0
    )


@kernel
def _is_comment(scanner: PolynomialScanner) -> bool:
    """For a line that starts with `c`. If it might be an equation, it is read or refused as one."""
    cursor, start = scanner.parser.cursor, scanner.parser.cursor.start
    is_listed = variable_at(scanner.parser.ring, cursor) > 0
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
    go_to(cursor, start)
    return is_comment


@kernel
def _scan_comment(scanner: PolynomialScanner) -> None:
    cursor, start = scanner.parser.cursor, scanner.parser.cursor.start
    scanner.has_c_comment = True
    advance(cursor)
    is_note = initial(cursor) in (_B, _I, _M, _P)
    skip_line(cursor)
    if is_note:
        scanner.notes.append(start)
        scanner.notes.append(cursor.start)
        scanner.notes.append(cursor.line)


@kernel
def _is_characteristic(cursor: Cursor) -> bool:
    """Whether the token is a number on a line of its own. No field has 1, which is a polynomial."""
    if cursor.kind != NUMBER or cursor.value == 1:
        return False
    start = cursor.start
    advance(cursor)
    is_alone = _ends_line(cursor)
    go_to(cursor, start)
    return is_alone


@kernel
def _is_list(scanner: PolynomialScanner) -> bool:
    """Two names in a row start one. So does a name alone, unless it is a polynomial like `x3`."""
    cursor = scanner.parser.cursor
    if cursor.kind != NAME:
        return False
    start, line = cursor.start, cursor.line
    take_subscript(cursor)
    is_indexed = index_of(cursor) >= 0
    advance(cursor)
    if not accept(cursor, _COMMA) and not is_indexed:
        accept(cursor, _SEMICOLON)
    is_list = cursor.kind == NAME or (_ends_line(cursor) and not is_indexed)
    if not is_list and not scanner.has_c_comment and _ends_line(cursor):
        skip_line_ends(cursor)
        if _is_characteristic(cursor):  # msolve's, with one variable
            advance(cursor)
            skip_line_ends(cursor)
            is_list = cursor.kind != END
    cursor.line = line
    go_to(cursor, start)
    return is_list


@kernel
def _scan_list(scanner: PolynomialScanner) -> int:
    cursor, ring = scanner.parser.cursor, scanner.parser.ring
    while cursor.kind == NAME:
        listed = ring.highest
        if list_variable(ring, cursor) <= listed:
            return REPEATED_NAME
        if ring.highest > MAX_VARIABLES:
            return BIG_VARIABLE
        advance(cursor)
        accept(cursor, _COMMA)
    accept(cursor, _SEMICOLON)
    if not _ends_line(cursor):
        return BAD_LIST
    skip_line_ends(cursor)
    return _scan_msolve(scanner) if _is_characteristic(cursor) else FINE


@kernel
def _scan_separated(scanner: PolynomialScanner, last: int) -> int:
    """Polynomials with commas between them, over any number of lines, up to this kind of token."""
    parser, cursor = scanner.parser, scanner.parser.cursor
    parser.wraps = True
    next_token(parser)
    while cursor.kind not in (last, END):
        parse_equation(parser)
        if parser.fault:
            return parser.fault
        scanner.last_comma_line = cursor.line if cursor.kind == _COMMA and last == END else 0
        if cursor.kind == _COMMA:
            next_token(parser)
        elif cursor.kind not in (last, END):
            return NO_OPERATOR
    parser.wraps = False
    return FINE if cursor.kind == last else UNCLOSED


@kernel
def _scan_msolve(scanner: PolynomialScanner) -> int:
    if scanner.parser.cursor.value != 2:
        return CHARACTERISTIC
    scanner.parser.is_modulo_two = scanner.is_cut = True
    return _scan_separated(scanner, END)


@kernel
def _scan_sage(scanner: PolynomialScanner) -> int:
    cursor = scanner.parser.cursor
    if scanner.list_line or len(scanner.parser.system.ends):
        return SECOND_LIST
    scanner.list_line = cursor.line
    fault = _scan_separated(scanner, _CLOSE_LIST)
    if fault:
        return fault
    advance(cursor)
    accept(cursor, _SEMICOLON)
    return FINE if _ends_line(cursor) else AFTER_END


@kernel
def _scan_polynomial(scanner: PolynomialScanner) -> int:
    parser, cursor = scanner.parser, scanner.parser.cursor
    if scanner.list_line:
        return SECOND_LIST
    may_continue = scanner.is_unended and cursor.kind == _MINUS
    has_equals = parse_equation(parser)
    if parser.fault:
        return parser.fault
    is_ended = accept(cursor, _COMMA) or accept(cursor, _SEMICOLON)
    if not _ends_line(cursor):
        return AFTER_END if is_ended else NO_OPERATOR
    if may_continue and not (has_equals and scanner.had_equals):
        return WRAPPED
    scanner.is_unended, scanner.had_equals = not is_ended, has_equals
    scanner.is_cut = cursor.kind == END and not is_ended
    return FINE


@entry
def scan_polynomials(scanner: PolynomialScanner) -> None:
    """Stop at the end, or with the cursor on the token at fault."""
    parser, cursor = scanner.parser, scanner.parser.cursor
    parser.ring.key.append(0)
    advance(cursor)
    while cursor.kind != END and not parser.fault:
        if cursor.kind in (NEWLINE, _HASH):
            skip_line_ends(cursor)
        elif is_letter_token(cursor, _C) and _is_comment(scanner):
            _scan_comment(scanner)
        else:
            if cursor.kind == _OPEN_LIST:
                parser.fault = _scan_sage(scanner)
            elif not scanner.is_started and _is_list(scanner):
                parser.fault = _scan_list(scanner)
            else:
                parser.fault = _scan_polynomial(scanner)
            scanner.is_started = True
