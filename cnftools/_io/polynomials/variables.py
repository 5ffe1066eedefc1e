"""The variables of polynomials: `x0` to the highest, or those that have been listed."""

from cnftools._formula.row_table import RowTable, find_row, intern_row
from cnftools._formula.rows import row_count
from cnftools._io.text.tokens import Cursor, initial, is_digit, name_number, number_in, packed_name
from cnftools._kernels import Int32s, State, kernel
from cnftools._limits import MAX_VARIABLES

_OPEN, _CLOSE, _COMMA, _SPACE, _TAB, _X = b"(), \tx"


class Ring(State):
    names: RowTable  # those that are listed
    indices: RowTable  # the 3 of each listed `x3`, so that `X3` and `x(3)` find it too
    variables_by_index: Int32s  # 0 where two names share the index
    key: Int32s  # of one item
    highest: int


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
    if initial(cursor) != _X:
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
    return number_in(cursor, at, stop)


@kernel
def variable_at(ring: Ring, cursor: Cursor) -> int:
    """That of the name at the cursor, or 0."""
    take_subscript(cursor)
    if not row_count(ring.names.rows):
        return index_of(cursor) + 1
    listed = find_row(ring.names, packed_name(cursor))
    if listed >= 0 or not 0 <= index_of(cursor) < MAX_VARIABLES:
        return listed + 1
    ring.key[0] = index_of(cursor)
    row = find_row(ring.indices, ring.key.whole())
    return ring.variables_by_index[row] if row >= 0 else 0


@kernel
def list_variable(ring: Ring, cursor: Cursor) -> int:
    """That of the name at the cursor, which is the next one if the name is new."""
    take_subscript(cursor)
    variable = name_number(cursor, ring.names) + 1
    if variable > ring.highest and 0 <= index_of(cursor) < MAX_VARIABLES:
        ring.key[0] = index_of(cursor)
        row = intern_row(ring.indices, ring.key.whole())
        if row < len(ring.variables_by_index):
            ring.variables_by_index[row] = 0
        else:
            ring.variables_by_index.append(variable)
    ring.highest = max(ring.highest, variable)
    return variable
