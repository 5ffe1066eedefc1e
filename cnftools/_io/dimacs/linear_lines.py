"""The linear constraints that extend DIMACS: KNF's `k`, CryptoMiniSat's `b`, and `cnf+`'s `<=`."""

import numpy as np

from cnftools._encoding.linear import (
    AT_LEAST,
    AT_MOST,
    EQUAL,
    Inequalities,
    add_term,
    end_inequality,
)
from cnftools._encoding.network import TRUE
from cnftools._io.text.tokens import (
    END,
    HUGE,
    NEWLINE,
    NUMBER,
    Cursor,
    accept,
    advance,
    found,
    initial,
    is_digit,
    is_letter_token,
)
from cnftools._kernels import Int64s, State, entry, kernel
from cnftools._limits import MAX_VARIABLES

_FINE, _LITERAL, _BOUND, _ZERO, _RELATION, _LINE_END, _STAR, _BIG_VARIABLE, _BIG_NUMBER = range(9)
_TOUCHING_SIGN = 9
_CAUSES = {
    _LITERAL: "expected a literal in this linear constraint, not {}",
    _BOUND: "expected an integer in this linear constraint, not {}",
    _ZERO: "expected a literal or the 0 that ends them in this linear constraint, not {}",
    _RELATION: "expected a literal, `<=`, `>=` or `=` in this linear constraint, not {}",
    _LINE_END: "expected the end of the line in this linear constraint, not {}",
    _STAR: "expected `*` between a weight and its literal in this linear constraint, not {}",
    _BIG_VARIABLE: f"{{}} is past the limit of {MAX_VARIABLES:,} variables",
    _BIG_NUMBER: f"{{}} is past the limit of {HUGE - 1:,}; OPB takes larger numbers",
    _TOUCHING_SIGN: "{} touches the number before it: a linear constraint takes no sums like 1+2",
}
_MINUS, _PLUS, _TIMES, _LESS, _MORE, _EQUALS, _HASH, _B, _C, _K, _W = b"-+*<>=#bckw"


class LinearLines(State):
    inequalities: Inequalities
    highest: int
    highest_line: int
    cut_line: int  # the last, if it has no line end and may lack digits or a literal
    fault: int


def read_linear_lines(
    lines: LinearLines, chunk: bytes, places: np.ndarray
) -> tuple[int, str] | None:
    """`places` has each line's offset and number. Return the line and cause of any fault."""
    cursor = Cursor.over(chunk.replace(b"\r", b"\n"))
    _read_lines(lines, cursor, places)
    return (cursor.line, _CAUSES[lines.fault].format(found(cursor))) if lines.fault else None


@kernel
def _fail(lines: LinearLines, fault: int) -> int:
    lines.fault = lines.fault or fault
    return 0


@kernel
def _integer(lines: LinearLines, cursor: Cursor, fault: int) -> int:
    """Stays on the digits."""
    if lines.fault:
        return 0
    sign = -1 if cursor.kind == _MINUS else 1
    if cursor.kind in (_MINUS, _PLUS):
        if cursor.start and is_digit(cursor.text[cursor.start - 1]):
            return _fail(lines, _TOUCHING_SIGN)
        advance(cursor)
    if cursor.kind != NUMBER or (sign < 0 and not cursor.value and fault != _BOUND):
        return _fail(lines, fault)
    return sign * cursor.value


@kernel
def _number(lines: LinearLines, cursor: Cursor) -> int:
    number = _integer(lines, cursor, _BOUND)
    if abs(number) == HUGE:
        return _fail(lines, _BIG_NUMBER)
    if not lines.fault:
        advance(cursor)
    return number


@kernel
def _literal(lines: LinearLines, cursor: Cursor, fault: int) -> int:
    """Or 0, where the fault allows it."""
    literal = _integer(lines, cursor, fault)
    if abs(literal) > MAX_VARIABLES:
        return _fail(lines, _BIG_VARIABLE)
    if lines.fault or not (literal or fault == _ZERO):
        return _fail(lines, fault)
    if abs(literal) > lines.highest:
        lines.highest, lines.highest_line = abs(literal), cursor.line
    advance(cursor)
    return literal


@kernel
def _literals_to_zero(lines: LinearLines, cursor: Cursor) -> None:
    literal = _literal(lines, cursor, _ZERO)
    while literal:
        add_term(lines.inequalities, 1, literal)
        literal = _literal(lines, cursor, _ZERO)


@kernel
def _skip_zero(lines: LinearLines, cursor: Cursor) -> bool:
    is_zero = not lines.fault and cursor.kind == NUMBER and not cursor.value
    if is_zero:
        advance(cursor)
    return is_zero


@kernel
def _read_reified(lines: LinearLines, cursor: Cursor) -> None:
    """`b LITERALS 0 BOUND`, and perhaps a literal that says whether they reach it."""
    _literals_to_zero(lines, cursor)
    bound, output = _number(lines, cursor), TRUE
    is_ended = _skip_zero(lines, cursor)
    if cursor.kind in (NUMBER, _MINUS, _PLUS):
        output = _literal(lines, cursor, _LITERAL)
        is_ended = _skip_zero(lines, cursor)
    if cursor.kind == END and not is_ended:
        lines.cut_line = cursor.line
    end_inequality(lines.inequalities, AT_LEAST, bound, output)


@kernel
def _read_comparison(lines: LinearLines, cursor: Cursor, is_weighted: bool) -> None:
    while not lines.fault and cursor.kind not in (_LESS, _MORE, _EQUALS):
        weight = _number(lines, cursor) if is_weighted else 1
        if is_weighted and not lines.fault and not accept(cursor, _TIMES):
            _fail(lines, _STAR)
        add_term(lines.inequalities, weight, _literal(lines, cursor, _RELATION))
    if not lines.fault:
        relation = (
            EQUAL if cursor.kind == _EQUALS else AT_MOST if cursor.kind == _LESS else AT_LEAST
        )
        advance(cursor)
        step = 0 if accept(cursor, _EQUALS) or relation == EQUAL else 1
        number = _number(lines, cursor)
        if number and cursor.kind == END and is_digit(cursor.text[cursor.start - 1]):
            lines.cut_line = cursor.line
        _skip_zero(lines, cursor)
        bound = number + (step if relation == AT_LEAST else -step)
        end_inequality(lines.inequalities, relation, bound, TRUE)


@entry
def _read_lines(lines: LinearLines, cursor: Cursor, places: Int64s) -> None:
    for at in range(0, len(places), 2):
        cursor.kind, cursor.stop, cursor.line = END, places[at], places[at + 1]
        advance(cursor)
        letter = initial(cursor)
        if letter in (_K, _B, _W):
            cursor.stop = cursor.start + 1
            advance(cursor)
        if letter == _K:
            bound = _number(lines, cursor)
            _literals_to_zero(lines, cursor)
            end_inequality(lines.inequalities, AT_LEAST, bound, TRUE)
        elif letter == _B:
            _read_reified(lines, cursor)
        else:
            _read_comparison(lines, cursor, letter == _W)
        if cursor.kind not in (NEWLINE, END, _HASH) and not is_letter_token(cursor, _C):
            _fail(lines, _LINE_END)
        if lines.fault:
            return
