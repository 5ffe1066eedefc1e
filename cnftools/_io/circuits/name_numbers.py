"""Numbers the distinct names among many, all at once, so that each look-up's memory can be sent for
while earlier ones are made. One by one, a million names spend most of their time on cache misses.
"""

import numpy as np

from cnftools._formula.row_table import RowTable, intern_row
from cnftools._formula.rows import RowBuffer, Variables, row_at, row_count
from cnftools._io.text.text import Text
from cnftools._io.text.tokens import names_in
from cnftools._kernels import Int32s, entry, kernel
from cnftools._runtime.budget import poll_signals
from cnftools._structures.random import mix

_AHEAD = 6  # look-ups between two of the loads that one needs


def name_numbers(mentions: RowBuffer, expected: int, text: Text) -> tuple[Variables, list[str]]:
    """For each packed name its number, from 0 in order of appearance; and the names by number."""
    table, numbers = RowTable(), np.zeros(len(mentions.offsets) - 1, np.int32)
    table.slots.borrow(np.zeros(4 << expected.bit_length(), np.int32))
    _number_all(mentions, table, numbers)
    return numbers, names_in(table, text)


@kernel
def _send_for(table: RowTable, digests: Int32s, at: int) -> None:
    mask = len(table.slots) - 1
    table.slots.prefetch(digests[at + 3 * _AHEAD] & mask)
    table.rows.offsets.prefetch(table.slots[digests[at + 2 * _AHEAD] & mask])
    row = table.slots[digests[at + _AHEAD] & mask] - 1
    if row >= 0:
        table.rows.literals.prefetch(table.rows.offsets[row])


@entry
def _number_all(mentions: RowBuffer, table: RowTable, numbers: Int32s) -> None:
    # Until a number is known, its place holds the digest that `slot_for` will start from.
    for at in range(row_count(mentions)):
        digest = 0
        for item in row_at(mentions, at):
            digest = mix(digest ^ item)
        numbers[at] = digest & 0x7FFFFFFF
    for at in range(len(numbers)):
        poll_signals(at)
        if at + 3 * _AHEAD < len(numbers):
            _send_for(table, numbers, at)
        numbers[at] = intern_row(table, row_at(mentions, at))
