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
from cnftools._formats.tokens import (
    END,
    HUGE,
    NAME,
    NEWLINE,
    NUMBER,
    Cursor,
    advance,
    name_number,
    number_after,
    skip_line,
)
from cnftools._kernels import Int64s, State, entry, kernel
from cnftools._structures.row_table import RowTable

FINE, TERM, VARIABLE, BOUND, SEMICOLON, PRODUCT, SECTION, TOO_LARGE, OTHER_NAME = range(9)
NAME_CHARACTERS = b".^{}"
_MINUS, _PLUS, _STAR, _TILDE, _LESS, _MORE, _EQUALS, _COLON, _SEMICOLON = b"-+*~<>=:;"
_SPACE, _TAB, _M, _X = b" \tmx"
_LOWER_CASE = 0x20


class OpbParser(State):
    cursor: Cursor
    inequalities: Inequalities
    by_name: bool  # else every variable is x1, x2 and so on
    names: RowTable
    highest: int
    huge: Int64s  # of each long number: its place (~row for a bound), sign, addend, start, stop
    objective_line: int
    last_line: int  # of the token before this one
    fault: int
    max_variables: int
    max_literals: int


@kernel
def _next(parser: OpbParser) -> None:
    """Step over line ends and comments too."""
    cursor = parser.cursor
    parser.last_line = cursor.line
    starts_comment = cursor.kind in (0, _SEMICOLON)
    while advance(cursor) == NEWLINE or (starts_comment and cursor.kind == _STAR):
        skip_line(cursor)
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
def _number(parser: OpbParser, place: int, sign: int, addend: int) -> int:
    value = parser.cursor.value
    if value == HUGE:
        parser.huge.append(place)
        parser.huge.append(sign)
        parser.huge.append(addend)
        parser.huge.append(parser.cursor.start)
        parser.huge.append(parser.cursor.stop)
    _next(parser)
    return sign * value + (addend if value < HUGE else 0)


@kernel
def _variable(parser: OpbParser) -> int:
    cursor = parser.cursor
    if cursor.kind != NAME:
        parser.fault = VARIABLE
        return 0
    variable = name_number(cursor, parser.names) + 1 if parser.by_name else number_after(cursor, _X)
    if variable <= 0:
        parser.fault = OTHER_NAME
    elif variable > parser.max_variables or len(parser.inequalities.weights) > parser.max_literals:
        parser.fault = TOO_LARGE
    else:
        parser.highest = max(parser.highest, variable)
        _next(parser)
    return variable


@kernel
def _read_term(parser: OpbParser) -> None:
    cursor = parser.cursor
    if cursor.kind not in (_MINUS, _PLUS, NUMBER, _TILDE, NAME):
        parser.fault = TERM
        return
    weight = _sign(parser)
    if cursor.kind == NUMBER:
        weight = _number(parser, len(parser.inequalities.weights), weight, 0)
        _accept(parser, _STAR)
    sign = -1 if _accept(parser, _TILDE) else 1
    add_term(parser.inequalities, weight, sign * _variable(parser))
    if not parser.fault and cursor.kind in (NAME, _TILDE, _STAR):
        parser.fault = PRODUCT


@kernel
def _read_constraint(parser: OpbParser) -> None:
    cursor = parser.cursor
    while not parser.fault and cursor.kind not in (_LESS, _MORE, _EQUALS):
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
    row = len(parser.inequalities.bounds)
    bound = _number(parser, -1 - row, sign, step if relation == AT_LEAST else -step)
    end_inequality(parser.inequalities, relation, bound, TRUE)
    if not _accept(parser, _SEMICOLON):
        parser.fault = SEMICOLON


@kernel
def _starts_section(cursor: Cursor) -> bool:
    at = cursor.stop
    while at < len(cursor.text) and cursor.text[at] in (_SPACE, _TAB):
        at += 1
    return cursor.kind == NAME and at < len(cursor.text) and cursor.text[at] == _COLON


@kernel
def _skip_objective(parser: OpbParser) -> None:
    """Its variables are declared all the same."""
    cursor = parser.cursor
    if cursor.text[cursor.start] | _LOWER_CASE != _M:  # `min:` or `max:`
        parser.fault = SECTION
        return
    parser.objective_line = cursor.line
    _next(parser)
    while not parser.fault and not _accept(parser, _SEMICOLON):
        if cursor.kind in (END, _LESS, _MORE, _EQUALS):
            parser.fault, parser.last_line = SEMICOLON, parser.objective_line
        elif cursor.kind == NAME:
            _variable(parser)
        else:
            _next(parser)


@entry
def parse_opb(parser: OpbParser) -> None:
    _next(parser)
    while not parser.fault and parser.cursor.kind != END:
        if _starts_section(parser.cursor):
            _skip_objective(parser)
        else:
            _read_constraint(parser)
