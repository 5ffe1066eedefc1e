"""Checks the lines of an LRAT derivation, and that each keeps the values of protected variables.

After each line, every model of the premises agrees on those variables with a model of all live
clauses. A literal indexes arrays as 2v for the variable v, and as 2v + 1 for its negation.
"""

from cnftools._formula.rows import RowBuffer, append_row, row_at, row_count
from cnftools._kernels import Int8s, Int32s, Int64s, Span, State, entry, kernel

FAULTS = (
    "",
    "this is not a list of numbers below 2^31",
    "a line of LRAT should have a number, literals, 0, hints and 0",
    "the clause should have the next free number",
    "a variable is far past those of the formulas",
    "a number is not that of a live clause",
    "a premise cannot be deleted",
    "a hint leaves more than one literal open",
    "the hints do not lead to a conflict",
    "the hints leave out a clause with the negation of the first literal, or have a wrong one",
    "a clause that it names does not imply the one that is to be shown",
)
_NUMBERS, _SHAPE, _ORDER, _VARIABLE, _DEAD, _PREMISE, _OPEN, _UNPROVED, _RAT, _GOAL = range(1, 11)
_NEWLINE, _SPACE, _TAB, _MINUS, _ZERO, _NINE, _D = b"\n \t-09d"
_TOO_LARGE = 1 << 31


class Derivation(State):
    arena: Int32s  # for each clause its number, its length and its literals
    starts: Int64s  # by number - 1: its place in the arena, or -1 once it is deleted
    premises: int
    garbage: int  # the part of the arena that deleted clauses take
    is_protected: Int8s  # by variable; later ones are not
    highest_allowed: int  # a variable, so that memory stays in proportion to the input
    occurrences: Int32s  # by literal: how often the live clauses have it
    is_false: Int8s  # by literal
    falsified: Int32s
    numbers: Int32s  # those of the line at hand
    lines: int  # that have been read
    fault: int


@kernel
def _index(literal: int) -> int:
    return 2 * abs(literal) + (literal < 0)


@kernel
def _fail(d: Derivation, fault: int) -> bool:
    d.fault = d.fault or fault
    return False


@kernel
def _is_live(d: Derivation, number: int) -> bool:
    return (0 < number <= len(d.starts) and d.starts[number - 1] >= 0) or _fail(d, _DEAD)


@kernel
def _clause(d: Derivation, number: int) -> Span:
    start = d.starts[number - 1]
    return d.arena.span(start + 2, d.arena[start + 1])


@kernel
def _declare(d: Derivation, literals: Span) -> bool:
    for literal in literals:
        if abs(literal) > d.highest_allowed:
            return _fail(d, _VARIABLE)
        d.is_false.grow(2 * abs(literal) + 2, 0)
        d.occurrences.grow(2 * abs(literal) + 2, 0)
    return True


@kernel
def _store(d: Derivation, literals: Span) -> None:
    d.starts.append(len(d.arena))
    d.arena.append(len(d.starts))
    d.arena.append(len(literals))
    for literal in literals:
        d.arena.append(literal)
        d.occurrences[_index(literal)] += 1


@kernel
def _compact(d: Derivation) -> None:
    at = kept = 0
    while at < len(d.arena):
        number, size = d.arena[at], d.arena[at + 1] + 2
        if d.starts[number - 1] >= 0:
            d.starts[number - 1] = kept
            for offset in range(size):
                d.arena[kept + offset] = d.arena[at + offset]
            kept += size
        at += size
    d.arena.truncate(kept)
    d.garbage = 0


@kernel
def _delete(d: Derivation, number: int) -> bool:
    if not _is_live(d, number) or number <= d.premises:
        return _fail(d, _PREMISE)
    for literal in _clause(d, number):
        d.occurrences[_index(literal)] -= 1
    d.garbage += len(_clause(d, number)) + 2
    d.starts[number - 1] = -1
    if 2 * d.garbage > len(d.arena):
        _compact(d)
    return True


@kernel
def _falsify(d: Derivation, literal: int) -> bool:
    """Return whether that is a conflict."""
    d.is_false[_index(literal)] = 1
    d.falsified.append(literal)
    return d.is_false[_index(-literal)] != 0


@kernel
def _undo(d: Derivation, kept: int) -> None:
    while len(d.falsified) > kept:
        d.is_false[_index(d.falsified.pop())] = 0


@kernel
def _negate(d: Derivation, literals: Span, spared: int) -> bool:
    """Make all but one false. Return whether that is a conflict."""
    is_conflict = False
    for literal in literals:
        if literal != spared and not d.is_false[_index(literal)]:
            is_conflict |= _falsify(d, literal)
    return is_conflict


@kernel
def _propagate(d: Derivation, at: int) -> bool:
    """Follow the positive hints from this place in the line. Return whether one is a conflict."""
    while d.numbers[at] > 0 and _is_live(d, d.numbers[at]):
        unit = 0
        for literal in _clause(d, d.numbers[at]):
            if not d.is_false[_index(literal)]:
                if unit:
                    return _fail(d, _OPEN)
                unit = literal
        if not unit:
            return True
        if not d.is_false[_index(-unit)]:
            _falsify(d, -unit)
        at += 1
    return False


@kernel
def _is_blocked(d: Derivation, pivot: int, at: int) -> bool:
    """Whether each resolvent is implied, so that flipping the pivot repairs any model.

    Each clause with its negation must be among the hints, negated and in rising order.
    """
    if abs(pivot) < len(d.is_protected) and d.is_protected[abs(pivot)]:
        return _fail(d, _UNPROVED)
    kept, seen, previous = len(d.falsified), 0, 0
    for place in range(at, len(d.numbers)):
        number = -d.numbers[place]
        if number > 0:
            if not _is_live(d, number):
                return False
            has_negation = False
            for literal in _clause(d, number):
                has_negation |= literal == -pivot
            if number <= previous or not has_negation:
                return _fail(d, _RAT)
            if not (_negate(d, _clause(d, number), -pivot) or _propagate(d, place + 1)):
                return _fail(d, _UNPROVED)
            _undo(d, kept)
            seen, previous = seen + 1, number
    return seen == d.occurrences[_index(-pivot)] or _fail(d, _RAT if seen else _UNPROVED)


@kernel
def _add(d: Derivation) -> bool:
    numbers, size, zeros = d.numbers, 0, 0
    for number in numbers:
        zeros += number == 0
    if zeros != 2 or numbers.last() != 0:
        return _fail(d, _SHAPE)
    if numbers[0] != len(d.starts) + 1:
        return _fail(d, _ORDER)
    while numbers[size + 1]:
        size += 1
    literals = numbers.span(1, size)
    if not _declare(d, literals):
        return False
    holds = _negate(d, literals, 0) or _propagate(d, size + 2)
    if not holds and not d.fault:
        holds = _is_blocked(d, literals[0], size + 2) if size else _fail(d, _UNPROVED)
    _undo(d, 0)
    if holds:
        _store(d, literals)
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
            _fail(d, _NUMBERS)
            return at
        d.numbers.append(sign * value)
    return at


@entry
def check_lines(d: Derivation, text: Int8s, at: int) -> int:
    """Go on to a fault, a line that starts with no digit, or the end. The text must end a line."""
    while at < len(text) and _ZERO <= text[at] <= _NINE and not d.fault:
        d.numbers.clear()
        at = read_numbers(d, text, at)
        is_deletion = text[at] == _D and len(d.numbers) == 1
        if is_deletion:
            at = read_numbers(d, text, at + 1)
        if text[at] != _NEWLINE or d.fault:
            _fail(d, _NUMBERS)
        elif not is_deletion:
            _add(d)
        elif len(d.numbers) < 2 or d.numbers.last() != 0:
            _fail(d, _SHAPE)
        else:
            for number in d.numbers.span(1, len(d.numbers) - 2):
                _delete(d, number)
        at += 1
        d.lines += 1
    return at


@entry
def add_premises(d: Derivation, clauses: RowBuffer) -> None:
    for row in range(row_count(clauses)):
        if _declare(d, row_at(clauses, row)):
            _store(d, row_at(clauses, row))
    d.premises = len(d.starts)


@entry
def copy_clauses(d: Derivation, numbers: Int32s, clauses: RowBuffer) -> None:
    for number in numbers:
        if _is_live(d, number):
            append_row(clauses, _clause(d, number))


@entry
def check_goals(d: Derivation, numbers: Int32s, goals: RowBuffer) -> None:
    """Each goal must have all the literals of the clause with its number."""
    for row in range(row_count(goals)):
        if _declare(d, row_at(goals, row)) and _is_live(d, numbers[row]):
            _negate(d, row_at(goals, row), 0)
            for literal in _clause(d, numbers[row]):
                if not d.is_false[_index(literal)]:
                    _fail(d, _GOAL)
            _undo(d, 0)
