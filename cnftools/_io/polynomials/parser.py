"""The kernel that reads one polynomial or equation. Brackets nest on a stack, to any depth."""

from cnftools._encoding.polynomials import PLACEHOLDER, System, end_bracket, end_polynomial
from cnftools._formula.rows import end_row
from cnftools._io.polynomials.variables import Ring, list_variable, variable_at
from cnftools._io.text.tokens import NAME, NUMBER, Cursor, advance, byte_at, skip_line_ends
from cnftools._kernels import Int32s, State, kernel
from cnftools._limits import MAX_CONSTRAINTS, MAX_LITERALS, MAX_VARIABLES

FINE, NO_FACTOR, NO_OPERATOR, UNKNOWN_NAME, BAD_NUMBER, BAD_POWER = range(6)
BAD_LIST, REPEATED_NAME, AFTER_END, BIG_VARIABLE, TOO_MANY, WRAPPED = range(6, 12)
NO_BRACKET, UNCLOSED, SECOND_LIST, CHARACTERISTIC = range(12, 16)

_PLUS, _MINUS, _TIMES, _POWER, _EQUALS, _OPEN, _CLOSE = b"+-*^=()"
_OPEN_SQUARE, _CLOSE_SQUARE = b"[]"


class PolynomialParser(State):
    cursor: Cursor
    ring: Ring
    system: System
    takes_any_name: bool  # the variables are the names that occur
    wraps: bool  # a line end is only a blank
    is_modulo_two: bool  # the file says so, which makes any integer a coefficient
    terms: int  # the monomials so far of the innermost sum
    constant: bool  # of that sum
    is_zero: bool  # the monomial being read has the factor 0
    outer: Int32s  # for each open bracket: the factors before it, their number, and those three
    fault: int


@kernel
def next_token(parser: PolynomialParser) -> None:
    advance(parser.cursor)
    if parser.wraps or len(parser.outer):
        skip_line_ends(parser.cursor)


@kernel
def _accept(parser: PolynomialParser, kind: int) -> bool:
    if parser.cursor.kind != kind:
        return False
    next_token(parser)
    return True


@kernel
def _open_bracket(parser: PolynomialParser) -> None:
    """The unfinished monomial waits on the stack."""
    literals, start = parser.system.monomials.literals, parser.system.monomials.offsets.last()
    for at in range(start, len(literals)):
        parser.outer.append(literals[at])
    parser.outer.append(len(literals) - start)
    parser.outer.append(parser.terms)
    parser.outer.append(1 if parser.constant else 0)
    parser.outer.append(1 if parser.is_zero else 0)
    literals.truncate(start)
    parser.terms, parser.constant, parser.is_zero = 0, False, False
    next_token(parser)
    _accept(parser, _MINUS)


@kernel
def _close_bracket(parser: PolynomialParser) -> None:
    literals = parser.system.monomials.literals
    bracket = end_bracket(parser.system, parser.terms, parser.constant)
    parser.is_zero = parser.outer.pop() != 0
    parser.constant = parser.outer.pop() != 0
    parser.terms = parser.outer.pop()
    for _ in range(parser.outer.pop()):
        literals.append(parser.outer.pop())
    literals.append(PLACEHOLDER + bracket)
    if bracket > MAX_CONSTRAINTS:
        parser.fault = TOO_MANY
    next_token(parser)


@kernel
def _parse_factor(parser: PolynomialParser) -> int:
    cursor, ring = parser.cursor, parser.ring
    if cursor.kind == NAME:
        is_free = parser.takes_any_name
        variable = list_variable(ring, cursor) if is_free else variable_at(ring, cursor)
        if not variable:
            return UNKNOWN_NAME
        if variable > MAX_VARIABLES:
            return BIG_VARIABLE
        ring.highest = max(ring.highest, variable)
        parser.system.monomials.literals.append(variable)
    elif cursor.kind != NUMBER:
        return NO_FACTOR
    elif cursor.value > 1 and not parser.is_modulo_two:
        return BAD_NUMBER
    else:
        parser.is_zero |= cursor.text[cursor.stop - 1] & 1 == 0
    next_token(parser)
    return FINE


@kernel
def _skip_power(parser: PolynomialParser) -> None:
    cursor = parser.cursor
    if cursor.kind == _TIMES and byte_at(cursor, cursor.stop) == _TIMES:
        cursor.kind, cursor.stop = _POWER, cursor.stop + 1
    if not parser.fault and _accept(parser, _POWER):
        # `x1^1` and `x1^0` are more likely XORs than powers, except in msolve's files.
        if cursor.kind != NUMBER or cursor.value < (1 if parser.is_modulo_two else 2):
            parser.fault = BAD_POWER
        else:
            next_token(parser)


@kernel
def _end_monomial(parser: PolynomialParser) -> None:
    monomials = parser.system.monomials
    if parser.is_zero:
        monomials.literals.truncate(monomials.offsets.last())
    elif len(monomials.literals) == monomials.offsets.last():
        parser.constant = not parser.constant
    else:
        end_row(monomials)
        parser.terms += 1
    parser.is_zero = False


@kernel
def _parse_sum(parser: PolynomialParser) -> None:
    """A leading `+` is refused: it would continue the line before."""
    cursor = parser.cursor
    _accept(parser, _MINUS)
    while True:
        while cursor.kind in (_OPEN, _OPEN_SQUARE):
            _open_bracket(parser)
        parser.fault = _parse_factor(parser)
        _skip_power(parser)
        while not parser.fault and cursor.kind in (_CLOSE, _CLOSE_SQUARE) and len(parser.outer):
            _end_monomial(parser)
            _close_bracket(parser)
            _skip_power(parser)
        if parser.fault:
            return
        # Where any name is a variable, `f(a)` may be a function's value.
        if not (_accept(parser, _TIMES) or (cursor.kind == _OPEN and not parser.takes_any_name)):
            _end_monomial(parser)
            if not (_accept(parser, _PLUS) or _accept(parser, _MINUS)):
                parser.fault = NO_BRACKET if len(parser.outer) else FINE
                return


@kernel
def parse_equation(parser: PolynomialParser) -> bool:
    """Add it to the system, and return whether it has an `=`."""
    system = parser.system
    parser.terms, parser.constant = 0, False
    _parse_sum(parser)
    has_equals = not parser.fault and _accept(parser, _EQUALS)
    if has_equals:
        _accept(parser, _EQUALS)
        _parse_sum(parser)
    if not parser.fault:
        end_polynomial(system, parser.constant)
        is_long = len(system.monomials.literals) > MAX_LITERALS
        if is_long or len(system.ends) > MAX_CONSTRAINTS:
            parser.fault = TOO_MANY
    return has_equals
