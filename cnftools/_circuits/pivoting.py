"""A system of XORs kept solved for its unknown variables, while more and more become known."""

from cnftools._formula.rows import RowBuffer, end_xor, row_at, row_count
from cnftools._gf2.echelon import (
    CONTRADICTORY,
    Echelon,
    has_column,
    insert_xor,
    reset_echelon,
    write_xor,
)
from cnftools._gf2.packed import add_words
from cnftools._kernels import Int32s, Int64s, State, kernel, popcount, trailing_zeros
from cnftools._runtime.budget import exhausted


class Pivoting(State):
    """A row with an unknown variable has one as its pivot, and no other row has that."""

    matrix: Echelon
    columns: Int32s  # by variable, or -1
    variables: Int32s  # by column
    unknown: Int64s  # a bit a column
    counts: Int32s  # by row: its unknown variables
    solved: Int32s  # rows that came down to one


@kernel
def _recount(p: Pivoting, row: int) -> None:
    count, width = 0, p.matrix.width
    for word in range(width):
        count += popcount(p.matrix.bits[row * width + word] & p.unknown[word])
    p.counts[row] = count
    if count == 1:
        p.solved.append(row)


@kernel
def start_pivoting(p: Pivoting, xors: RowBuffer, checks: RowBuffer) -> None:
    """A contradiction goes into `checks`. If the budget ends, the system is of no use."""
    for literal in xors.literals:
        if p.columns[abs(literal)] < 0:
            p.columns[abs(literal)] = len(p.variables)
            p.variables.append(abs(literal))
    reset_echelon(p.matrix, len(p.variables))
    for index in range(row_count(xors)):
        if exhausted(p.matrix.budget):
            break
        if insert_xor(p.matrix, row_at(xors, index), p.columns) == CONTRADICTORY:
            end_xor(checks, True)
    p.unknown.grow(p.matrix.width, -1)
    p.counts.grow(len(p.matrix.pivots), 0)
    for row in range(len(p.counts)):
        _recount(p, row)


@kernel
def _is_open_with(p: Pivoting, row: int, column: int) -> bool:
    return p.counts[row] > 0 and has_column(p.matrix, row, column)


@kernel
def _move_pivot(p: Pivoting, row: int) -> None:
    m, word = p.matrix, 0
    while not m.bits[row * m.width + word] & p.unknown[word]:
        word += 1
    column = 64 * word + trailing_zeros(m.bits[row * m.width + word] & p.unknown[word])
    m.pivots[row], m.pivot_rows[column] = column, row
    for other in range(len(p.counts)):
        if other != row and _is_open_with(p, other, column):
            add_words(m.bits, other * m.width, row * m.width, m.width)
            m.odd[other] ^= m.odd[row]
            m.budget.spent += 1 + (m.width >> 3)
            _recount(p, other)


@kernel
def make_known(p: Pivoting, variable: int) -> int:
    """Return the row that this leaves with no unknown variable, or -1."""
    column = p.columns[variable]
    if column < 0:
        return -1
    p.unknown[column >> 6] &= ~(1 << (column & 63))
    p.matrix.budget.spent += len(p.counts) >> 3
    for row in range(len(p.counts)):
        if _is_open_with(p, row, column):
            p.counts[row] -= 1
            if p.counts[row] == 1:
                p.solved.append(row)
    row = p.matrix.pivot_rows[column]
    if row >= 0 and p.counts[row]:
        _move_pivot(p, row)
        return -1
    return row


@kernel
def next_solved(p: Pivoting) -> int:
    """A row whose pivot is its only unknown variable, or -1."""
    while len(p.solved):
        row = p.solved.pop()
        if p.counts[row] == 1:
            return row
    return -1


@kernel
def write_row(p: Pivoting, row: int, out: RowBuffer) -> None:
    write_xor(p.matrix, row, p.variables, out)
