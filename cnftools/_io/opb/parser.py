"""The kernel that reads OPB's constraints, each of which may run over several lines."""

from cnftools._encoding.linear import (
    AT_LEAST,
    AT_MOST,
    EQUAL,
    Inequalities,
    add_term,
    end_inequality,
)
from cnftools._encoding.network import TRUE
from cnftools._encoding.polynomials import PLACEHOLDER
from cnftools._formula.row_table import RowTable
from cnftools._formula.rows import RowBuffer, end_row, row_count
from cnftools._io.text.tokens import (
    END,
    HUGE,
    NAME,
    NEWLINE,
    NUMBER,
    Cursor,
    advance,
    byte_at,
    go_to,
    is_digit,
    is_letter,
    name_number,
    number_after,
    skip_line,
    starts_with,
    take_as_name,
    take_word,
)
from cnftools._kernels import Int8s, Int32s, Int64s, State, entry, kernel
from cnftools._limits import MAX_LITERALS, MAX_VARIABLES

FINE, TERM, VARIABLE, BOUND, SEMICOLON, BARE_PRODUCT, SECTION, TOO_LARGE = range(8)
OTHER_NAME, NOT_INTEGER = range(8, 10)
NAME_CHARACTERS = b".^{}"
_MINUS, _PLUS, _STAR, _TILDE, _LESS, _MORE, _EQUALS, _COLON, _SEMICOLON, _AT = b"-+*~<>=:;@"
_SPACE, _TAB, _DOT, _COMMA, _SLASH, _UNDERSCORE, _E, _X = b" \t.,/_ex"
_LOWER_CASE = 0x20
_MIN, _MAX, _PRESERVE = (int.from_bytes(word, "little") for word in (b"min", b"max", b"preserve"))


class OpbParser(State):
    cursor: Cursor
    inequalities: Inequalities
    products: RowBuffer  # a term holds product i as the literal `PLACEHOLDER` + i
    by_name: bool  # else every variable is x1, x2 and so on
    names: RowTable
    highest: int
    highest_line: int
    is_used: Int8s  # by variable
    preserved: Int32s
    preserved_line: int
    comments: Int64s  # start, stop and line number of each, and the constraints before it
    huge: Int64s  # of each long number: its place (~row for a bound), sign, addend, start, stop
    objective_line: int
    objectives: Int64s  # start and stop of each
    cut_line: int  # the last bound's, if the file ends with its digits
    is_loose: bool  # some term is not a coefficient, a blank and a variable
    hyphenated: int  # the end of the first name that is a difference if terms may be loose
    doubtful: int  # the end of the first name that is as likely a difference
    last_line: int  # of the token before this one
    fault: int


@kernel
def take_hyphens(cursor: Cursor) -> int:
    """Extend a name over each `-` within its word. Return where the last part starts, or 0."""
    part = 0
    while byte_at(cursor, cursor.stop) == _MINUS:
        byte = byte_at(cursor, cursor.stop + 1)
        if not (is_letter(byte) or is_digit(byte)):
            break
        part = cursor.stop = cursor.stop + 1
        take_as_name(cursor)
    return part


@kernel
def note_use(parser: OpbParser, variable: int) -> None:
    if variable > parser.highest:
        parser.highest, parser.highest_line = variable, parser.cursor.line
        parser.is_used.grow(variable + 1, 0)
    parser.is_used[variable] = 1


@kernel
def _next(parser: OpbParser) -> None:
    """Step over line ends and comments too."""
    cursor = parser.cursor
    parser.last_line = cursor.line
    starts_comment = cursor.kind in (0, _SEMICOLON)
    while advance(cursor) == NEWLINE or (starts_comment and cursor.kind == _STAR):
        if cursor.kind == _STAR:
            parser.comments.append(cursor.stop)
            skip_line(cursor)
            parser.comments.append(cursor.start)
            parser.comments.append(cursor.line)
            parser.comments.append(len(parser.inequalities.bounds))
        starts_comment = True


@kernel
def _accept(parser: OpbParser, kind: int) -> bool:
    if parser.cursor.kind != kind:
        return False
    _next(parser)
    return True


@kernel
def _sign(parser: OpbParser) -> int:
    sign = 1
    while parser.cursor.kind in (_MINUS, _PLUS):
        sign = -sign if parser.cursor.kind == _MINUS else sign
        _next(parser)
    return sign


@kernel
def _goes_on(cursor: Cursor) -> bool:
    """Whether these digits only start a number such as 1.5, 1e+06, 1_000 or 0x10."""
    byte, then = byte_at(cursor, cursor.stop), byte_at(cursor, cursor.stop + 1)
    if byte | _LOWER_CASE == _E:
        return is_digit(byte_at(cursor, cursor.stop + 2) if then in (_MINUS, _PLUS) else then)
    is_hexadecimal = byte | _LOWER_CASE == _X and cursor.value == 0
    return is_hexadecimal or byte in (_DOT, _COMMA, _SLASH, _UNDERSCORE)


@kernel
def _number(parser: OpbParser, place: int, sign: int, addend: int) -> int:
    cursor, value = parser.cursor, parser.cursor.value
    if _goes_on(cursor):
        parser.fault = NOT_INTEGER
        take_word(cursor)
        return 0
    if value == HUGE:
        parser.huge.append(place)
        parser.huge.append(sign)
        parser.huge.append(addend)
        parser.huge.append(cursor.start)
        parser.huge.append(cursor.stop)
    _next(parser)
    return sign * value + (addend if value < HUGE else 0)


@kernel
def _variable(parser: OpbParser) -> int:
    cursor = parser.cursor
    if cursor.kind != NAME:
        parser.fault = VARIABLE
        return 0
    variable = number_after(cursor, _X)
    is_numbered, part = variable >= 0, take_hyphens(cursor)
    if parser.by_name:
        variable = name_number(cursor, parser.names) + 1
    literals = len(parser.inequalities.weights) + len(parser.products.literals)
    if variable <= 0 or (part and not parser.by_name):
        parser.fault = OTHER_NAME
    elif variable > MAX_VARIABLES or literals > MAX_LITERALS:
        parser.fault = TOO_LARGE
    else:
        note_use(parser, variable)
        stop = cursor.stop
        _next(parser)
        if part:
            _note_hyphen(parser, part, stop, is_numbered)
    return variable


@kernel
def _note_hyphen(parser: OpbParser, part: int, stop: int, is_numbered: bool) -> None:
    """`a-2` can be a difference only if a variable follows, and `x1-x2` is hardly a name."""
    cursor = parser.cursor
    while part < stop and is_digit(cursor.text[part]):
        part += 1
    if part < stop and not is_numbered:
        parser.hyphenated = parser.hyphenated or stop
    elif part < stop or cursor.kind in (NAME, _TILDE, _STAR):
        parser.doubtful = parser.doubtful or stop


@kernel
def _literal(parser: OpbParser) -> int:
    sign = -1 if _accept(parser, _TILDE) else 1
    return sign * _variable(parser)


@kernel
def _product(parser: OpbParser, first: int, has_coefficient: bool) -> int:
    """With no coefficient, `a b` may as well lack its `+`."""
    cursor, products = parser.cursor, parser.products
    products.literals.append(first)
    while not parser.fault and cursor.kind in (NAME, _TILDE, _STAR):
        if _accept(parser, _STAR) or has_coefficient:
            products.literals.append(_literal(parser))
        else:
            parser.fault = BARE_PRODUCT
    end_row(products)
    return PLACEHOLDER + row_count(products) - 1


@kernel
def _read_term(parser: OpbParser) -> None:
    cursor = parser.cursor
    if cursor.kind not in (_MINUS, _PLUS, NUMBER, _TILDE, NAME):
        parser.fault = TERM
        return
    weight, has_coefficient = _sign(parser), False
    if cursor.kind == NUMBER:
        stop = cursor.stop
        weight = _number(parser, len(parser.inequalities.weights), weight, 0)
        if parser.fault:
            return
        has_coefficient = not _accept(parser, _STAR) and cursor.start > stop
    parser.is_loose |= not has_coefficient
    literal = _literal(parser)
    if not parser.fault and cursor.kind in (NAME, _TILDE, _STAR):
        literal = _product(parser, literal, has_coefficient)
    add_term(parser.inequalities, weight, literal)


@kernel
def _is_relation(cursor: Cursor) -> bool:
    return cursor.kind in (_LESS, _MORE, _EQUALS)


@kernel
def _read_constraint(parser: OpbParser) -> None:
    cursor = parser.cursor
    if cursor.kind == _AT:  # VeriPB's label
        take_word(cursor)
        _next(parser)
    while not parser.fault and not _is_relation(cursor):
        _read_term(parser)
    if parser.fault:
        return
    relation = EQUAL if cursor.kind == _EQUALS else AT_MOST if cursor.kind == _LESS else AT_LEAST
    _next(parser)
    step = 0 if _accept(parser, _EQUALS) or relation == EQUAL else 1
    sign = _sign(parser)
    if cursor.kind != NUMBER:
        parser.fault = BOUND
        return
    if cursor.stop == len(cursor.text) and cursor.value:
        parser.cut_line = cursor.line
    row = len(parser.inequalities.bounds)
    bound = _number(parser, -1 - row, sign, step if relation == AT_LEAST else -step)
    end_inequality(parser.inequalities, relation, bound, TRUE)
    is_line_ended = cursor.line > parser.last_line or cursor.kind == END
    if not parser.fault and not _accept(parser, _SEMICOLON) and not is_line_ended:
        parser.fault = SEMICOLON


@kernel
def _starts_section(cursor: Cursor) -> bool:
    at = cursor.stop
    while byte_at(cursor, at) in (_SPACE, _TAB):
        at += 1
    return cursor.kind == NAME and byte_at(cursor, at) == _COLON


@kernel
def _section_end(parser: OpbParser) -> int:
    """Look ahead for its `;`. With none it ends with its line, if the next is no part of it."""
    cursor, comments = parser.cursor, len(parser.comments)
    start, line, next_start, next_line = cursor.start, cursor.line, 0, 0
    is_over = False
    while not is_over:
        _next(parser)
        if not next_line and cursor.line > line and not _is_relation(cursor):
            next_start, next_line = cursor.start, cursor.line
        is_over = cursor.kind in (END, _SEMICOLON, _AT) or _is_relation(cursor)
        is_over |= _starts_section(cursor)
    end = cursor.start if cursor.kind == _SEMICOLON else next_start
    if cursor.kind != _SEMICOLON and (cursor.line != next_line or parser.last_line > next_line):
        parser.fault, parser.last_line = SEMICOLON, line
        return 0
    parser.comments.truncate(comments)
    cursor.line = line
    go_to(cursor, start)
    return end


@kernel
def _read_section(parser: OpbParser) -> None:
    """An objective, whose variables are declared all the same, or VeriPB's projection."""
    cursor = parser.cursor
    is_word = cursor.stop == cursor.start + 3 or cursor.text[cursor.stop - 1] | _LOWER_CASE == _E
    is_projection = starts_with(cursor, _PRESERVE)
    if is_projection:
        parser.preserved_line = cursor.line
    elif is_word and (starts_with(cursor, _MIN) or starts_with(cursor, _MAX)):  # or `minimize`
        parser.objective_line = cursor.line
    else:
        parser.fault = SECTION
        return
    _next(parser)
    end = _section_end(parser)
    if parser.fault:
        return
    _next(parser)
    if not is_projection:
        parser.objectives.append(min(cursor.start, end))
        parser.objectives.append(end)
    while not parser.fault and cursor.start < end:
        if is_projection:
            doubtful = parser.doubtful
            parser.preserved.append(_variable(parser))
            parser.doubtful = doubtful  # a list of names holds no difference
        elif cursor.kind == NAME:
            _variable(parser)
        else:
            if cursor.kind == NUMBER and _goes_on(cursor):
                take_word(cursor)
                cursor.stop = min(cursor.stop, end)
            _next(parser)
    if not parser.fault:
        _accept(parser, _SEMICOLON)


@entry
def parse_opb(parser: OpbParser) -> None:
    _next(parser)
    while not parser.fault and parser.cursor.kind != END:
        if _starts_section(parser.cursor):
            _read_section(parser)
        else:
            _read_constraint(parser)
