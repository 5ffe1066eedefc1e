"""Linear algebra over GF(2) in kernels: a dense reduced matrix, and a sparse basis."""

from cnftools._kernels import (
    Int8s,
    Int32s,
    Int64s,
    Lists,
    Span,
    State,
    entry,
    kernel,
    leading_zeros,
    trailing_zeros,
)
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
    first, added, changed = e.pivots[source] >> 6, source * e.width, target * e.width
    for word in range(first, e.width):
        e.bits[changed + word] ^= e.bits[added + word]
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
def insert_row(e: Echelon, columns: Span, odd: bool) -> int:
    row = len(e.pivots)
    e.bits.grow((row + 1) * e.width, 0)
    e.odd.append(odd)
    for column in columns:
        e.bits[row * e.width + (column >> 6)] ^= 1 << (column & 63)
        if e.pivot_rows[column] >= 0:
            _add_row(e, e.pivot_rows[column], row)
    pivot = next_column(e, row, -1)
    if pivot < 0:
        return CONTRADICTORY if e.odd.pop() else DEPENDENT
    e.pivots.append(pivot)
    e.pivot_rows[pivot] = row
    e.budget.spent += row >> 3
    for other in range(row):
        if e.bits[other * e.width + (pivot >> 6)] >> (pivot & 63) & 1:
            _add_row(e, row, other)
    return INDEPENDENT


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


class Basis(State):
    """Sparse rows over variables, each led by its highest. Variable 0 is the constant 1."""

    rows: Lists  # by leading variable
    pending: Int64s  # a bit a variable: the row being reduced
    budget: Budget


@entry
def reset_basis(basis: Basis, num_vars: int) -> None:
    for row in basis.rows:
        row.clear()
    basis.rows.grow(num_vars + 1, 0)
    basis.pending.grow((num_vars >> 6) + 1, 0)


@kernel
def _toggle(basis: Basis, variables: Span) -> None:
    basis.budget.spent += 1 + (len(variables) >> 2)
    for variable in variables:
        basis.pending[abs(variable) >> 6] ^= 1 << (abs(variable) & 63)


@kernel
def reduce_row(basis: Basis, variables: Span, odd: bool, insert: bool) -> int:
    """Whether the equation follows from the basis; if it is independent and `insert`, add it."""
    _toggle(basis, variables)
    basis.pending[0] ^= odd
    leader, top = -1, 0
    for variable in variables:
        top = max(top, abs(variable) >> 6)
    basis.budget.spent += top >> 4
    for word in range(top, -1, -1):
        while basis.pending[word]:
            variable = 64 * word + 63 - leading_zeros(basis.pending[word])
            if leader < 0 and len(basis.rows[variable]):
                _toggle(basis, basis.rows[variable].whole())
                continue
            leader = max(leader, variable)
            basis.pending[word] ^= 1 << (variable & 63)
            if insert:
                basis.rows[leader].append(variable)
    if leader < 0:
        return DEPENDENT
    return INDEPENDENT if leader else CONTRADICTORY
