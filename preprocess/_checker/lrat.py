"""Checks the lines of an LRAT derivation, and that each keeps the values of protected variables.

After each line, every model of the premises agrees on those with a model of all live clauses.
"""

from cnftools._formula.rows import RowBuffer, row_at, row_count
from cnftools._kernels import Int8s, Int32s, Span, entry, kernel
from preprocess._checker.derivation import (
    GOAL,
    NUMBERS,
    OPEN,
    ORDER,
    RAT,
    SHAPE,
    UNPROVED,
    Derivation,
    clause_at,
    declare,
    delete,
    fail,
    index_of,
    is_live,
    store,
)
from preprocess._checker.sums import is_sum

_NEWLINE, _SPACE, _TAB, _MINUS, _ZERO, _NINE, _D, _X = b"\n \t-09dx"
_TOO_LARGE = 1 << 31


@kernel
def _falsify(d: Derivation, literal: int) -> bool:
    """Return whether that is a conflict."""
    d.is_false[index_of(literal)] = 1
    d.falsified.append(literal)
    return d.is_false[index_of(-literal)] != 0


@kernel
def _undo(d: Derivation, kept: int) -> None:
    while len(d.falsified) > kept:
        d.is_false[index_of(d.falsified.pop())] = 0


@kernel
def _negate(d: Derivation, literals: Span, spared: int) -> bool:
    """Make all but one false. Return whether that is a conflict."""
    is_conflict = False
    for literal in literals:
        if literal != spared and not d.is_false[index_of(literal)]:
            is_conflict |= _falsify(d, literal)
    return is_conflict


@kernel
def _propagate(d: Derivation, at: int) -> bool:
    """Follow the positive hints from this place in the line. Return whether one is a conflict."""
    while d.numbers[at] > 0 and is_live(d, d.numbers[at]):
        unit = 0
        for literal in clause_at(d, d.numbers[at]):
            if not d.is_false[index_of(literal)]:
                if unit:
                    return fail(d, OPEN)
                unit = literal
        if not unit:
            return True
        if not d.is_false[index_of(-unit)]:
            _falsify(d, -unit)
        at += 1
    return False


@kernel
def _is_blocked(d: Derivation, pivot: int, at: int) -> bool:
    """Whether each resolvent is implied, so that flipping the pivot repairs any model.

    Each clause with its negation must be among the hints, negated and in rising order.
    """
    if abs(pivot) < len(d.is_protected) and d.is_protected[abs(pivot)]:
        return fail(d, UNPROVED)
    kept, seen, previous = len(d.falsified), 0, 0
    for place in range(at, len(d.numbers)):
        number = -d.numbers[place]
        if number > 0:
            if not is_live(d, number):
                return False
            has_negation = False
            for literal in clause_at(d, number):
                has_negation |= literal == -pivot
            if number <= previous or not has_negation:
                return fail(d, RAT)
            if not (_negate(d, clause_at(d, number), -pivot) or _propagate(d, place + 1)):
                return fail(d, UNPROVED)
            _undo(d, kept)
            seen, previous = seen + 1, number
    return seen == d.occurrences[index_of(-pivot)] or fail(d, RAT if seen else UNPROVED)


@kernel
def _add(d: Derivation, by_sum: bool) -> bool:
    numbers, size, zeros = d.numbers, 0, 0
    for number in numbers:
        zeros += number == 0
    if zeros != 2 or numbers.last() != 0:
        return fail(d, SHAPE)
    if numbers[0] != len(d.starts) + 1:
        return fail(d, ORDER)
    while numbers[size + 1]:
        size += 1
    literals = numbers.span(1, size)
    d.highest_allowed += size
    if not declare(d, literals):
        return False
    if by_sum:
        holds = is_sum(d, literals, numbers.span(size + 2, len(numbers) - size - 3))
    else:
        holds = _negate(d, literals, 0) or _propagate(d, size + 2)
    if not holds and not d.fault:
        holds = _is_blocked(d, literals[0], size + 2) if size else fail(d, UNPROVED)
    _undo(d, 0)
    if holds:
        store(d, literals)
    return holds


@entry
def read_numbers(d: Derivation, text: Int8s, at: int) -> int:
    """Append to `numbers` up to a line's end or a letter, and return that place."""
    while text[at] in (_SPACE, _TAB, _MINUS) or _ZERO <= text[at] <= _NINE:
        if text[at] in (_SPACE, _TAB):
            at += 1
            continue
        sign = -1 if text[at] == _MINUS else 1
        at += sign < 0
        first, value = at, 0
        while _ZERO <= text[at] <= _NINE and value < _TOO_LARGE:
            value, at = 10 * value + text[at] - _ZERO, at + 1
        if at == first or value >= _TOO_LARGE or text[at] not in (_SPACE, _TAB, _NEWLINE):
            fail(d, NUMBERS)
            return at
        d.numbers.append(sign * value)
    return at


@entry
def check_lines(d: Derivation, text: Int8s, at: int) -> int:
    """Go on to a fault, a line that starts with no digit, or the end. The text must end a line."""
    while at < len(text) and _ZERO <= text[at] <= _NINE and not d.fault:
        d.numbers.clear()
        at = read_numbers(d, text, at)
        letter = text[at] if len(d.numbers) == 1 else 0
        if letter in (_D, _X):
            at = read_numbers(d, text, at + 1)
        if text[at] != _NEWLINE or d.fault:
            fail(d, NUMBERS)
        elif letter != _D:
            _add(d, letter == _X)
        elif len(d.numbers) < 2 or d.numbers.last() != 0:
            fail(d, SHAPE)
        else:
            for number in d.numbers.span(1, len(d.numbers) - 2):
                delete(d, number)
        at += 1
        d.lines += 1
    return at


@entry
def check_goals(d: Derivation, numbers: Int32s, goals: RowBuffer) -> None:
    """Each goal must have all the literals of the clause with its number."""
    for row in range(row_count(goals)):
        if declare(d, row_at(goals, row)) and is_live(d, numbers[row]):
            _negate(d, row_at(goals, row), 0)
            for literal in clause_at(d, numbers[row]):
                if not d.is_false[index_of(literal)]:
                    fail(d, GOAL)
            _undo(d, 0)
