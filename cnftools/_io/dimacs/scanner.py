"""The kernel that reads clauses and XORs. It sets aside the rare other lines for Python."""

from cnftools._formula.rows import RowBuffer, end_row, row_count
from cnftools._kernels import Int8s, Int64s, State, entry, kernel

FINE, BAD_TOKEN, BIG_VARIABLE, TOO_MANY, UNFINISHED, AFTER_END = range(6)

_NEWLINE, _RETURN, _SPACE, _MINUS, _PLUS, _ZERO, _PERCENT, _HASH, _COLON = b"\n\r -+0%#:"
_LESS, _EQUALS, _MORE, _DOT = b"<=>."
_B, _C, _I, _K, _M, _P, _R, _S, _T, _V, _W, _X = b"bcikmprstvwx"
_LOWER_CASE = 0x20
_DOS_END_OF_FILE = 0x1A


class Scanner(State):
    clauses: RowBuffer
    xors: RowBuffer
    sums: RowBuffer  # XNF's `1+2`; a clause holds sum i as the literal max_variables + 1 + i
    first_sum_line: int
    products: Int64s  # WDSat's: the XOR, first factor's place, degree and line number of each
    directives: Int64s  # start, stop and line number of each, in the current chunk
    linear_lines: Int64s  # start and line number of each, in the current chunk
    line: int
    open_line: int  # where the unfinished clause or XOR began, else 0
    unended_lines: int  # those with literals after their last 0
    first_unended_line: int
    literals_when_unended: int
    in_xor: bool
    ended: bool  # by SATLIB's % line
    highest: int
    highest_line: int
    last_line: int  # of the last finished clause or XOR
    fault: int
    max_variables: int
    max_constraints: int
    max_literals: int


@kernel
def _is_blank(byte: int) -> bool:
    is_tab_or_feed = 9 <= byte <= 12 and byte != _NEWLINE
    return byte in (_SPACE, _DOS_END_OF_FILE) or is_tab_or_feed


@kernel
def _is_line_end(byte: int) -> bool:
    return byte in (_NEWLINE, _RETURN)


@kernel
def _is_digit(byte: int) -> bool:
    return _ZERO <= byte <= _ZERO + 9


@kernel
def _ends_token(text: Int8s, at: int) -> bool:
    return at == len(text) or _is_blank(text[at]) or _is_line_end(text[at])


@kernel
def _line_end(text: Int8s, at: int) -> int:
    while at < len(text) and not _is_line_end(text[at]):
        at += 1
    return at


@kernel
def _set_aside(scanner: Scanner, text: Int8s, start: int) -> int:
    stop = _line_end(text, start)
    scanner.directives.append(start)
    scanner.directives.append(stop)
    scanner.directives.append(scanner.line)
    return stop


@kernel
def _may_be_name(text: Int8s, at: int) -> bool:
    """Whether the word here may be a literal, or one of CBMC's identifiers."""
    if _is_digit(text[at]) or (
        text[at] == _MINUS and at + 1 < len(text) and _is_digit(text[at + 1])
    ):
        return True
    while not _ends_token(text, at):
        if text[at] == _HASH or (text[at] == _COLON and text[at - 1] == _COLON):
            return True
        at += 1
    return False


@kernel
def _scan_comment(scanner: Scanner, text: Int8s, start: int) -> int:
    at = start + 1
    while at < len(text) and _is_blank(text[at]):
        at += 1
    if at < len(text):
        letter, is_glued = text[at] | _LOWER_CASE, at == start + 1
        if letter in (_I, _M, _P, _R, _S):
            return _set_aside(scanner, text, start)
        if not is_glued and (letter in (_B, _T, _V, _W) or _may_be_name(text, at)):
            return _set_aside(scanner, text, start)
    return _line_end(text, at)


@kernel
def _literal_count(scanner: Scanner) -> int:
    return len(scanner.clauses.literals) + len(scanner.xors.literals)


@kernel
def _note_unended_line(scanner: Scanner) -> None:
    if _literal_count(scanner) > scanner.literals_when_unended:
        scanner.literals_when_unended = _literal_count(scanner)
        scanner.unended_lines += 1
        scanner.first_unended_line = scanner.first_unended_line or scanner.line


@kernel
def _accept(scanner: Scanner, literal: int) -> None:
    rows = scanner.xors if scanner.in_xor else scanner.clauses
    if scanner.ended:
        scanner.fault = AFTER_END if literal else FINE
    elif literal:
        rows.literals.append(literal)
        scanner.open_line = scanner.open_line or scanner.line
        if abs(literal) > scanner.highest:
            scanner.highest, scanner.highest_line = abs(literal), scanner.line
    else:
        end_row(rows)
        scanner.open_line, scanner.in_xor, scanner.last_line = 0, False, scanner.line
        if row_count(scanner.clauses) + row_count(scanner.xors) > scanner.max_constraints:
            scanner.fault = TOO_MANY
    if _literal_count(scanner) > scanner.max_literals:
        scanner.fault = TOO_MANY


@kernel
def _scan_term(scanner: Scanner, text: Int8s, start: int) -> int:
    negative = start < len(text) and text[start] == _MINUS
    at, variable = start + negative, 0
    while at < len(text) and _is_digit(text[at]):
        variable = min(10 * variable + text[at] - _ZERO, scanner.max_variables + 1)
        at += 1
    if not variable or not (_ends_token(text, at) or text[at] == _PLUS):
        scanner.fault = BAD_TOKEN
    elif variable > scanner.max_variables:
        scanner.fault = BIG_VARIABLE
    elif variable > scanner.highest:
        scanner.highest, scanner.highest_line = variable, scanner.line
    rows = scanner.xors if scanner.in_xor else scanner.sums
    rows.literals.append(-variable if negative else variable)
    return at


@kernel
def _scan_sum(scanner: Scanner, text: Int8s, start: int) -> int:
    """Literals joined by `+`. On an `x` line they simply join the XOR."""
    at = _scan_term(scanner, text, start)
    while not scanner.fault and not _ends_token(text, at):
        at = _scan_term(scanner, text, at + 1)
    if not scanner.in_xor:
        end_row(scanner.sums)
        scanner.clauses.literals.append(scanner.max_variables + row_count(scanner.sums))
    scanner.open_line = scanner.open_line or scanner.line
    scanner.first_sum_line = scanner.first_sum_line or scanner.line
    if scanner.ended:
        scanner.fault = AFTER_END
    elif _literal_count(scanner) + len(scanner.sums.literals) > scanner.max_literals:
        scanner.fault = TOO_MANY
    return start if scanner.fault else at


@kernel
def _scan_literal(scanner: Scanner, text: Int8s, start: int) -> int:
    negative = text[start] == _MINUS
    first = at = start + (negative or text[start] == _PLUS)
    variable = 0
    while at < len(text) and _is_digit(text[at]):
        variable = min(10 * variable + text[at] - _ZERO, scanner.max_variables + 1)
        at += 1
    if at == first or not _ends_token(text, at) or (negative and not variable):
        if at < len(text) and text[at] == _PLUS:
            return _scan_sum(scanner, text, start)
        scanner.fault = BAD_TOKEN
    elif variable > scanner.max_variables:
        scanner.fault = BIG_VARIABLE
    else:
        _accept(scanner, -variable if negative else variable)
    return start if scanner.fault else at


@kernel
def _scan_product(scanner: Scanner, text: Int8s, start: int) -> int:
    """The token here is no literal. `.2` starts a product of two, and `T` is that of none."""
    at, degree = start + 1, 0
    while text[start] == _DOT and at < len(text) and _is_digit(text[at]):
        degree = min(10 * degree + text[at] - _ZERO, scanner.max_literals + 1)
        at += 1
    is_product = degree > 0 or text[start] | _LOWER_CASE == _T
    if scanner.ended or not is_product or not _ends_token(text, at):
        return start
    scanner.fault = FINE
    scanner.products.append(row_count(scanner.xors))
    scanner.products.append(len(scanner.xors.literals))
    scanner.products.append(degree)
    scanner.products.append(scanner.line)
    return at


@kernel
def _has_relation(text: Int8s, at: int) -> bool:
    """Before the line's end or a comment."""
    while at < len(text) and not _is_line_end(text[at]) and text[at] not in (_C, _HASH):
        if text[at] in (_LESS, _EQUALS, _MORE):
            return True
        at += 1
    return False


@kernel
def _set_aside_if_linear(scanner: Scanner, text: Int8s, at: int) -> int:
    """The token here is no literal. Take back its line, if that is a linear constraint."""
    start = at
    while start and not _is_line_end(text[start - 1]):
        start -= 1
    while _is_blank(text[start]):
        start += 1
    is_marked = text[start] | _LOWER_CASE in (_B, _K) and (
        _ends_token(text, start + 1) or _is_digit(text[start + 1]) or text[start + 1] == _MINUS
    )
    if scanner.ended or not (is_marked or _has_relation(text, start)):
        return at
    if scanner.open_line not in (0, scanner.line):
        scanner.fault = UNFINISHED
        return at
    scanner.clauses.literals.truncate(scanner.clauses.offsets.last())
    scanner.linear_lines.append(start)
    scanner.linear_lines.append(scanner.line)
    scanner.fault, scanner.open_line = FINE, 0
    return _line_end(text, at)


@kernel
def _scan_marker(scanner: Scanner, text: Int8s, at: int, starts_line: bool) -> int:
    letter = text[at] | _LOWER_CASE if text[at] > _SPACE + 32 else text[at]
    if letter == _C and (starts_line or _ends_token(text, at + 1)):
        return _scan_comment(scanner, text, at)
    if letter == _HASH:
        return _line_end(text, at)
    if letter != _X and not (starts_line and letter in (_P, _V, _W, _PERCENT)):
        scanner.fault = BAD_TOKEN
    elif scanner.open_line:
        scanner.fault = UNFINISHED
    elif letter == _W and _has_relation(text, at):
        scanner.fault = BAD_TOKEN
    elif letter == _X:
        scanner.in_xor, scanner.open_line = True, scanner.line
        return at + 1
    elif letter == _PERCENT:
        scanner.ended = True
        return _line_end(text, at)
    else:
        return _set_aside(scanner, text, at)
    return at


@kernel
def _scan_from(scanner: Scanner, text: Int8s, at: int) -> int:
    starts_line = at == 0
    while at < len(text) and not scanner.fault:
        byte = text[at]
        if _is_digit(byte) or byte in (_MINUS, _PLUS):
            at, starts_line = _scan_literal(scanner, text, at), False
        elif _is_blank(byte):
            at += 1
        elif _is_line_end(byte):
            at, starts_line = at + 1, True
            if scanner.open_line:
                _note_unended_line(scanner)
            if byte == _NEWLINE or at == len(text) or text[at] != _NEWLINE:
                scanner.line += 1
        else:
            at, starts_line = _scan_marker(scanner, text, at, starts_line), False
    return at


@entry
def scan(scanner: Scanner, text: Int8s) -> int:
    """Read whole lines. Return where that stopped: at the end, or at the token at fault."""
    at = 0
    while at < len(text) and not scanner.fault:
        at = _scan_from(scanner, text, at)
        if scanner.fault == BAD_TOKEN and scanner.in_xor:
            at = _scan_product(scanner, text, at)
        elif scanner.fault == BAD_TOKEN:
            at = _set_aside_if_linear(scanner, text, at)
    return at
