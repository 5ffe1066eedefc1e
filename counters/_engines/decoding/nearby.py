"""Solutions of a linear system that have few ones, by Lee and Brickell's information sets.

With the system solved for some basic columns, it tries every two of the others. Then a few random
pivots change the basis, as in Canteaut and Chabaud's walk.
"""

from cnftools._formula.rows import RowBuffer, is_odd, row_at, row_count
from cnftools._gf2.echelon import (
    CONTRADICTORY,
    Echelon,
    add_column,
    begin_equation,
    end_equation,
    reset_echelon,
)
from cnftools._gf2.packed import add_words, bit_at, flip_bit
from cnftools._kernels import Int8s, Int32s, Int64s, State, entry, kernel, popcount
from cnftools._runtime.budget import Budget, exhausted
from cnftools._structures.random import Random, random_below

_ROWS_A_PIVOT = 6  # for each new basis


class Walk(State):
    """Vectors have a bit for each row. Those of the free columns end with 0 and the parities."""

    words: int  # in a vector
    vectors: Int64s
    basic: Int32s  # by row: its column
    free: Int32s
    radius: int  # the most ones in a solution
    ones: Int32s  # the columns of the last solution
    random: Random
    budget: Budget


@entry
def load_system(
    w: Walk, e: Echelon, xors: RowBuffer, columns: Int32s, centre: Int8s, first: int
) -> bool:
    """`columns` and `centre` are by variable, and a one is a value that is not the centre's.

    Columns before `first` may have any value, and are eliminated. False if there is no solution.
    """
    width = 0
    for column in columns:
        width = max(width, column + 1)
    reset_echelon(e, width)
    for index in range(row_count(xors)):
        odd = is_odd(row_at(xors, index))
        begin_equation(e)
        for literal in row_at(xors, index):
            add_column(e, columns[abs(literal)])
            odd ^= centre[abs(literal)] != 0
        if end_equation(e, odd) == CONTRADICTORY or exhausted(e.budget):
            return False
    for column in range(first, width):
        if e.pivot_rows[column] >= 0:
            w.basic.append(column)
        else:
            w.free.append(column)
    w.words = (len(w.basic) + 63) >> 6
    w.vectors.grow((len(w.free) + 2) * w.words, 0)
    for at in range(len(w.basic)):
        row = e.pivot_rows[w.basic[at]]
        for index in range(len(w.free)):
            bit = bit_at(e.bits, row * e.width, w.free[index])
            w.vectors[index * w.words + (at >> 6)] |= bit << (at & 63)
        w.vectors[(len(w.free) + 1) * w.words + (at >> 6)] |= e.odd[row] << (at & 63)
    return True


@kernel
def _has_row(w: Walk, vector: int, row: int) -> bool:
    return bit_at(w.vectors, vector * w.words, row) != 0


@kernel
def _pivot(w: Walk, row: int, index: int) -> None:
    w.budget.spent += len(w.free) * w.words >> 3
    for other in range(len(w.free) + 2):
        if other != index and _has_row(w, other, row):
            add_words(w.vectors, other * w.words, index * w.words, w.words)
            flip_bit(w.vectors, other * w.words, row)
    w.basic[row], w.free[index] = w.free[index], w.basic[row]


@kernel
def _take_solution(w: Walk, first: int, second: int) -> None:
    w.ones.clear()
    for index in (first, second):
        if index < len(w.free):
            w.ones.append(w.free[index])
    for row in range(len(w.basic)):
        if _has_row(w, first, row) ^ _has_row(w, second, row) ^ _has_row(w, len(w.free) + 1, row):
            w.ones.append(w.basic[row])


@kernel
def _try_pairs(w: Walk) -> bool:
    none, words, vectors = len(w.free), w.words, w.vectors
    for first in range(none + 1):
        w.budget.spent += 1 + ((none - first) * words >> 4)
        for second in range(min(first + 1, none), none + 1):
            ones = (first < none) + (second < none)
            for word in range(words):
                both = vectors[first * words + word] ^ vectors[second * words + word]
                ones += popcount(both ^ vectors[(none + 1) * words + word])
            if ones <= w.radius:
                _take_solution(w, first, second)
                return True
    return False


@entry
def find_nearby(w: Walk) -> bool:
    """Fill `ones`, unless the budget ends first. There must be a basic column and a free one."""
    while not exhausted(w.budget):
        for _ in range(2 + 2 * len(w.basic) // _ROWS_A_PIVOT):  # half of the entries are 0
            row, index = random_below(w.random, len(w.basic)), random_below(w.random, len(w.free))
            if _has_row(w, index, row):
                _pivot(w, row, index)
        if _try_pairs(w):
            return True
    return False
