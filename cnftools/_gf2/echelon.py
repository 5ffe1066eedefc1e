"""A dense linear system over GF(2), kept reduced by Gauss-Jordan elimination."""

from cnftools._formula.rows import RowBuffer, end_xor, is_odd
from cnftools._gf2.packed import add_words, bit_at, count_bits, flip_bit
from cnftools._kernels import Int8s, Int32s, Int64s, Span, State, kernel, trailing_zeros
from cnftools._runtime.budget import Budget

INDEPENDENT, DEPENDENT, CONTRADICTORY = range(3)


class Echelon(State):
    """Packed rows in reduced row echelon form. A row's pivot is its lowest column."""

    width: int  # in words
    bits: Int64s
    odd: Int8s
    pivots: Int32s  # by row
    pivot_rows: Int32s  # by column, or -1
    budget: Budget


@kernel
def reset_echelon(e: Echelon, columns: int) -> None:
    e.width = (columns + 63) >> 6
    e.bits.clear()
    e.odd.clear()
    e.pivots.clear()
    e.pivot_rows.clear()
    e.pivot_rows.grow(columns, -1)


@kernel
def _add_row(e: Echelon, source: int, target: int) -> None:
    first = e.pivots[source] >> 6
    add_words(e.bits, target * e.width + first, source * e.width + first, e.width - first)
    e.odd[target] ^= e.odd[source]
    e.budget.spent += 1 + ((e.width - first) >> 4)


@kernel
def next_column(e: Echelon, row: int, after: int) -> int:
    """The row's lowest column above `after`, or -1."""
    for word in range((after + 1) >> 6, e.width):
        bits = e.bits[row * e.width + word]
        if word == (after + 1) >> 6:
            bits &= -1 << ((after + 1) & 63)
        if bits:
            return 64 * word + trailing_zeros(bits)
    return -1


@kernel
def has_column(e: Echelon, row: int, column: int) -> bool:
    return bit_at(e.bits, row * e.width, column) != 0


@kernel
def row_length(e: Echelon, row: int) -> int:
    return count_bits(e.bits, row * e.width, e.width)


@kernel
def begin_equation(e: Echelon) -> None:
    """Follow it with `add_column` for each term, and then `end_equation`."""
    e.bits.grow((len(e.pivots) + 1) * e.width, 0)
    e.odd.append(0)


@kernel
def add_column(e: Echelon, column: int) -> None:
    row = len(e.pivots)
    flip_bit(e.bits, row * e.width, column)
    if e.pivot_rows[column] >= 0:
        _add_row(e, e.pivot_rows[column], row)


@kernel
def end_equation(e: Echelon, odd: bool) -> int:
    """It becomes a row only if it is INDEPENDENT."""
    row = len(e.pivots)
    e.odd[row] ^= odd
    pivot = next_column(e, row, -1)
    if pivot < 0:
        return CONTRADICTORY if e.odd.pop() else DEPENDENT
    e.pivots.append(pivot)
    e.pivot_rows[pivot] = row
    e.budget.spent += row >> 3
    for other in range(row):
        if has_column(e, other, pivot):
            _add_row(e, row, other)
    return INDEPENDENT


@kernel
def insert_row(e: Echelon, columns: Span, odd: bool) -> int:
    begin_equation(e)
    for column in columns:
        add_column(e, column)
    return end_equation(e, odd)


@kernel
def insert_xor(e: Echelon, xor: Span, columns: Int32s) -> int:
    """The columns are by variable."""
    begin_equation(e)
    for literal in xor:
        add_column(e, columns[abs(literal)])
    return end_equation(e, is_odd(xor))


@kernel
def write_xor(e: Echelon, row: int, variables: Int32s, out: RowBuffer) -> None:
    """The variables are by column."""
    column = next_column(e, row, -1)
    while column >= 0:
        out.literals.append(variables[column])
        column = next_column(e, row, column)
    end_xor(out, e.odd[row] != 0)


@kernel
def pack_echelon(e: Echelon, first_column: int, words: Int64s) -> None:
    """Append the number of rows that start at this column or later, and then those rows."""
    at = len(words)
    words.append(0)
    for row in range(len(e.pivots)):
        if e.pivots[row] >= first_column:
            words[at] += 1
            words.append(2 * e.pivots[row] + e.odd[row])
            for word in range(row * e.width, (row + 1) * e.width):
                words.append(e.bits[word])


@kernel
def unpack_echelon(e: Echelon, columns: int, words: Int64s, at: int) -> None:
    reset_echelon(e, columns)
    for row in range(words[at]):
        start = at + 1 + row * (e.width + 1)
        e.pivots.append(words[start] >> 1)
        e.odd.append(words[start] & 1)
        e.pivot_rows[words[start] >> 1] = row
        for word in range(start + 1, start + 1 + e.width):
            e.bits.append(words[word])
