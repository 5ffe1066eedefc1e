"""The variables of polynomials: `x0` to the highest, or those that have been listed."""

from cnftools._formula.row_table import RowTable, find_row, intern_row
from cnftools._formula.rows import row_count
from cnftools._io.text.tokens import HUGE, Cursor, is_digit, name_number, packed_name
from cnftools._kernels import Int32s, State, kernel

_OPEN, _CLOSE, _COMMA, _SPACE, _TAB, _ZERO, _X = b"(), \t0x"
_LOWER_CASE = 0x20


class Ring(State):
    names: RowTable  # those that are listed
    indices: RowTable  # the 3 of each listed `x3`, so that `X3` and `x(3)` find it too
    variables_by_index: Int32s  # 0 where two names share the index
    key: Int32s  # of one item
    highest: int
    max_variables: int


@kernel
def take_subscript(cursor: Cursor) -> None:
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
def index_of(cursor: Cursor) -> int:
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
def variable_at(ring: Ring, cursor: Cursor) -> int:
    """That of the name at the cursor, or 0."""
    take_subscript(cursor)
    if not row_count(ring.names.rows):
        return index_of(cursor) + 1
    listed = find_row(ring.names, packed_name(cursor))
    if listed >= 0 or not 0 <= index_of(cursor) < ring.max_variables:
        return listed + 1
    ring.key[0] = index_of(cursor)
    row = find_row(ring.indices, ring.key.whole())
    return ring.variables_by_index[row] if row >= 0 else 0


@kernel
def list_variable(ring: Ring, cursor: Cursor) -> int:
    """That of the name at the cursor, which is the next one if the name is new."""
    take_subscript(cursor)
    variable = name_number(cursor, ring.names) + 1
    if variable > ring.highest and 0 <= index_of(cursor) < ring.max_variables:
        ring.key[0] = index_of(cursor)
        row = intern_row(ring.indices, ring.key.whole())
        if row < len(ring.variables_by_index):
            ring.variables_by_index[row] = 0
        else:
            ring.variables_by_index.append(variable)
    ring.highest = max(ring.highest, variable)
    return variable
