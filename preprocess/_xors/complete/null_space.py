"""The XORs that hold in every model seen so far, as a reduced basis on packed rows.

A variable is either free, with a column, or has a row that gives it as a sum of free variables.
A model that breaks some rows frees the first of their variables, so a circuit's inputs tend to
be the free ones. Models come 64 at a time, as a word for each variable.
"""

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.rows import Mask, Variables
from cnftools._gf2.packed import add_words, count_bits
from cnftools._kernels import (
    Int8s,
    Int32s,
    Int64s,
    State,
    entry,
    kernel,
    popcount,
    trailing_zeros,
    wide_entry,
)
from cnftools._runtime.budget import Budget

_LARGEST_MATRIX = 1 << 25  # words


class _Matrix(State):
    variables: Int32s  # by row
    stride: int
    bits: Int64s
    odd: Int8s
    has_row: Int8s
    free: Int32s  # by column: its row number
    is_proved: Int8s
    sums: Int64s  # for each byte of a row and each value of it: the models' sum over its columns
    pivots: Int32s  # by model: the row that it freed, or -1
    pivot_breaks: Int64s  # the models that break that row
    proved: Int32s  # rows that have a column
    sum: Int64s
    xor: Int32s
    budget: Budget


class NullSpace:
    def __init__(self, variables: Variables, first_model: Mask, budget: Budget) -> None:
        height = len(variables)
        self._matrix = _Matrix(variables=variables, odd=first_model, budget=budget)
        self.has_row, self.is_proved = np.ones(height, np.int8), np.zeros(height, np.int8)
        self._matrix.has_row.borrow(self.has_row)
        self._matrix.is_proved.borrow(self.is_proved)
        self._bits = np.zeros((height, 0), np.int64)
        self._widen(2)

    def _widen(self, stride: int) -> None:
        self._bits = np.pad(self._bits, ((0, 0), (0, stride - self._bits.shape[1])))
        self._matrix.stride = stride
        self._matrix.bits.borrow(self._bits.reshape(-1))
        self._matrix.sum.assign(np.zeros(stride))

    def is_full(self) -> bool:
        return len(self.has_row) * (len(self._matrix.free) // 64) > _LARGEST_MATRIX

    def open_rows(self) -> list[int]:
        return list(np.flatnonzero(self.has_row & ~self.is_proved).tolist())

    def shrink(self, models: NDArray[np.int64]) -> int:
        """Return how many dimensions of XORs they broke."""
        before = len(self._matrix.free)
        if before + 64 > 64 * self._matrix.stride:
            self._widen(self._matrix.stride * 3 // 2)
        _shrink(self._matrix, models)
        return len(self._matrix.free) - before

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
def _tabulate_sums(m: _Matrix, models: Int64s) -> None:
    m.sums.grow(8 * 256 * _width(m), 0)
    for column in range(len(m.free)):
        start, half = 256 * (column >> 3), 1 << (column & 7)
        for at in range(start, start + half):
            m.sums[at + half] = m.sums[at] ^ models[m.free[column]]


@kernel
def _breaking(m: _Matrix, row: int, width: int, values: int) -> int:
    values ^= -m.odd[row]
    for word in range(width):
        bits = m.bits[row * m.stride + word]
        if bits:
            m.budget.spent += word & 7 == 0
            for byte in range(8):
                values ^= m.sums[256 * (8 * word + byte) + (bits >> 8 * byte & 255)]
    return values


@wide_entry
def _shrink(m: _Matrix, models: Int64s) -> None:
    _tabulate_sums(m, models)
    m.pivots.clear()
    m.pivots.grow(64, -1)
    m.pivot_breaks.grow(64, 0)
    width, visits = _width(m), 0
    for row in range(len(models)):
        if not m.has_row[row] or m.is_proved[row]:
            continue
        breaking, visits = _breaking(m, row, width, models[row]), visits + 1
        while breaking and m.pivots[trailing_zeros(breaking)] >= 0:
            pivot = m.pivots[trailing_zeros(breaking)]
            add_words(m.bits, row * m.stride, pivot * m.stride, _width(m))
            m.odd[row] ^= m.odd[pivot]
            breaking, visits = breaking ^ m.pivot_breaks[trailing_zeros(breaking)], visits + 1
        if breaking:
            m.pivots[trailing_zeros(breaking)], m.has_row[row] = row, 0
            m.pivot_breaks[trailing_zeros(breaking)] = breaking
            m.bits[row * m.stride + (len(m.free) >> 6)] |= 1 << (len(m.free) & 63)
            m.free.append(row)
    m.budget.spent += (len(models) + 4 * len(m.free) + visits * (4 + width // 2)) >> 5


@entry
def _length(m: _Matrix, row: int) -> int:
    return count_bits(m.bits, row * m.stride, _width(m))


@entry
def _note_proved(m: _Matrix, row: int) -> None:
    m.is_proved[row] = 1
    if _length(m, row):
        m.proved.append(row)


@kernel
def _best_to_add(m: _Matrix) -> int:
    """The proved row that shortens `sum` most, its own variable counted; or -1."""
    best, shortest = -1, count_bits(m.sum, 0, _width(m)) - 1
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
