"""The XORs that hold in every model seen so far, as a reduced basis on packed rows.

A variable is either free, with a column, or has a row that gives it as a sum of free variables.
A model that breaks some rows frees the lowest of their variables, so a circuit's inputs tend to
be the free ones.
"""

import numpy as np

from cnftools._budget import Budget
from cnftools._formula.rows import Mask, Variables
from cnftools._kernels import Int8s, Int32s, Int64s, State, entry, kernel, popcount, trailing_zeros

_LARGEST_MATRIX = 1 << 25  # words


class _Matrix(State):
    variables: Int32s  # by row
    stride: int
    bits: Int64s
    odd: Int8s
    has_row: Int8s
    free: Int32s  # by column: its row number
    model: Int64s
    proved: Int32s  # rows that have a column
    sum: Int64s
    xor: Int32s
    budget: Budget


class NullSpace:
    def __init__(self, variables: Variables, first_model: Mask, budget: Budget) -> None:
        height = len(variables)
        stride = min(height // 64, _LARGEST_MATRIX // max(height, 1)) + 1
        self._matrix = _Matrix(
            variables=variables,
            stride=stride,
            odd=first_model,
            model=np.zeros(stride),
            sum=np.zeros(stride),
            budget=budget,
        )
        self.has_row = np.ones(height, np.int8)
        self._matrix.has_row.borrow(self.has_row)
        self._matrix.bits.borrow(np.zeros(height * stride, np.int64))

    def is_full(self) -> bool:
        return len(self._matrix.free) == 64 * self._matrix.stride

    def shrink(self, model: Mask) -> bool:
        """Return whether the model broke a row."""
        return _shrink(self._matrix, model.view(np.int8))

    def is_constant(self, row: int) -> bool:
        return _length(self._matrix, row) == 0

    def candidate(self, row: int, *, shortened: bool) -> list[int]:
        """The row's XOR, or a shorter one that says the same given the proved rows."""
        _write_candidate(self._matrix, row, shortened)
        return list(self._matrix.xor.array().tolist())

    def note_proved(self, row: int) -> None:
        _note_proved(self._matrix, row)


@kernel
def _width(m: _Matrix) -> int:
    return (len(m.free) + 63) >> 6


@kernel
def _is_broken(m: _Matrix, row: int, value: int) -> bool:
    folded = 0
    for word in range(_width(m)):
        folded ^= m.bits[row * m.stride + word] & m.model[word]
    return (popcount(folded) ^ m.odd[row] ^ value) & 1 != 0


@entry
def _shrink(m: _Matrix, values: Int8s) -> bool:
    for word in range(m.stride):
        m.model[word] = 0
    for column in range(len(m.free)):
        m.model[column >> 6] |= values[m.free[column]] << (column & 63)
    m.budget.spent += len(values) * (4 + _width(m)) >> 5
    freed, column = -1, len(m.free)
    for row in range(len(values)):
        if not m.has_row[row] or not _is_broken(m, row, values[row]):
            continue
        if freed < 0:
            freed, m.has_row[row] = row, 0
            m.bits[row * m.stride + (column >> 6)] |= 1 << (column & 63)
            continue
        for word in range((column >> 6) + 1):
            m.bits[row * m.stride + word] ^= m.bits[freed * m.stride + word]
        m.odd[row] ^= m.odd[freed]
    if freed >= 0:
        m.free.append(freed)
    return freed >= 0


@entry
def _length(m: _Matrix, row: int) -> int:
    length = 0
    for word in range(_width(m)):
        length += popcount(m.bits[row * m.stride + word])
    return length


@entry
def _note_proved(m: _Matrix, row: int) -> None:
    if _length(m, row):
        m.proved.append(row)


@kernel
def _best_to_add(m: _Matrix) -> int:
    """The proved row that shortens `sum` most, its own variable counted; or -1."""
    best, shortest = -1, -1
    for word in range(_width(m)):
        shortest += popcount(m.sum[word])
    if shortest <= 0:
        return -1
    m.budget.spent += len(m.proved) * (4 + _width(m)) >> 5
    for row in m.proved:
        length = 0
        for word in range(_width(m)):
            length += popcount(m.sum[word] ^ m.bits[row * m.stride + word])
        if length < shortest:
            best, shortest = row, length
    return best


@entry
def _write_candidate(m: _Matrix, row: int, shortened: bool) -> None:
    m.xor.clear()
    for word in range(m.stride):
        m.sum[word] = 0
    odd = 0
    while row >= 0:
        kept = 0  # a row that is added twice cancels
        for variable in m.xor:
            if variable != m.variables[row]:
                m.xor[kept] = variable
                kept += 1
        if kept == len(m.xor):
            m.xor.append(m.variables[row])
        else:
            m.xor.truncate(kept)
        odd ^= m.odd[row]
        for word in range(_width(m)):
            m.sum[word] ^= m.bits[row * m.stride + word]
        row = _best_to_add(m) if shortened else -1
    for word in range(_width(m)):
        while m.sum[word]:
            m.xor.append(m.variables[m.free[64 * word + trailing_zeros(m.sum[word])]])
            m.sum[word] &= m.sum[word] - 1
    if not odd:
        m.xor[0] = -m.xor[0]
