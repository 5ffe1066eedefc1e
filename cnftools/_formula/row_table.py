"""A growing set of rows of integers, numbered in the order in which they came."""

from cnftools._formula.rows import RowBuffer, append_row, clear_rows, row_at, row_count, slot_for
from cnftools._kernels import Int32s, Span, State, kernel

_FIRST_SLOTS = 64


class RowTable(State):
    rows: RowBuffer
    slots: Int32s


@kernel
def _double(table: RowTable) -> None:
    size = max(2 * len(table.slots), _FIRST_SLOTS)
    table.slots.clear()
    table.slots.grow(size, 0)
    for index in range(row_count(table.rows)):
        table.slots[slot_for(table.rows, table.slots, row_at(table.rows, index))] = index + 1


@kernel
def clear_table(table: RowTable) -> None:
    clear_rows(table.rows)
    table.slots.clear()


@kernel
def find_row(table: RowTable, row: Span) -> int:
    """The number of an equal row, from 0, or -1."""
    if not len(table.slots):
        return -1
    return table.slots[slot_for(table.rows, table.slots, row)] - 1


@kernel
def intern_row(table: RowTable, row: Span) -> int:
    """The number of an equal row, which is added if there is none."""
    if 2 * row_count(table.rows) >= len(table.slots):
        _double(table)
    slot = slot_for(table.rows, table.slots, row)
    if not table.slots[slot]:
        append_row(table.rows, row)
        table.slots[slot] = row_count(table.rows)
    return table.slots[slot] - 1
