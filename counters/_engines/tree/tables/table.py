"""A table: for each state of a boundary that can occur, the weight of the ways to reach it.

A row is a key and then a value. The key has the values of the counted bits, and above those the
number of a set: the values of the hidden bits that the same assignments allow. So a hidden variable
can be quantified before or after any counted one is summed.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cnftools._kernels import Int64s, State, kernel, shift_right, wrapping_multiply

Words = NDArray[np.int64]
_SCATTER = 0x9E3779B97F4A7C15 - (1 << 64)


class Table(State):
    rows: Int64s
    width: int  # of a row
    # A set's number is its place here, where its size comes before its members. Set 0 is {0},
    # and is the only one if the boundary has no hidden bit.
    sets: Int64s


class Piece(NamedTuple):
    """Some or all rows of a table, outside the kernels."""

    rows: Words  # in two dimensions
    sets: Words

    @property
    def size(self) -> int:
        """In bytes."""
        return self.rows.nbytes + self.sets.nbytes

    def lend_to(self, table: Table) -> None:
        table.rows.borrow(self.rows.reshape(-1))
        table.sets.borrow(self.sets)
        table.width = self.rows.shape[1]


def piece_of(table: Table) -> Piece:
    return Piece(table.rows.array().reshape(-1, table.width), table.sets.array())


@kernel
def row_count_of(table: Table) -> int:
    return len(table.rows) // table.width


@kernel
def clear_table(table: Table, width: int) -> None:
    table.width = width
    table.rows.clear()
    table.sets.clear()
    table.sets.append(1)
    table.sets.append(0)


@kernel
def slot_of(key: int, shift: int) -> int:
    """In a hash table of 2^(64 - shift) slots."""
    return shift_right(wrapping_multiply(key ^ key >> 29, _SCATTER), shift)
