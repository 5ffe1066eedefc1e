"""The span of a growing set of XORs."""

import numpy as np

from cnftools._formula.rows import Mask, RowBuffer, Rows, is_odd, row_at, row_count
from cnftools._gf2.bases import DEPENDENT, Basis, reduce_row, reset_basis
from cnftools._kernels import Int8s, entry
from cnftools._runtime.budget import Budget, exhausted


class XorSpan:
    """Once its budget is spent it takes every XOR to be new."""

    def __init__(self, num_vars: int, budget: Budget | None = None) -> None:
        self._basis = Basis(budget=budget or Budget())
        reset_basis(self._basis, num_vars)

    def extend(self, xors: Rows) -> Mask:
        """Add the XORs in order, and return which of them were new."""
        return self._novelty(xors, insert=True)

    def contains(self, xors: Rows) -> Mask:
        return ~self._novelty(xors, insert=False)

    def variables_below(self, bound: int) -> Mask:
        """Which variables occur in the span's XORs that lie wholly below `bound`."""
        found = np.zeros(bound, np.int8)
        _mark_rows(self._basis, found)
        return found.view(np.bool_)

    def _novelty(self, xors: Rows, insert: bool) -> Mask:
        is_new = np.ones(len(xors), np.int8)
        _reduce_each(self._basis, RowBuffer.reading(xors), insert, is_new)
        return is_new.view(np.bool_)


@entry
def _mark_rows(basis: Basis, found: Int8s) -> None:
    for leader in range(len(found)):
        for variable in basis.rows[leader]:
            found[variable] = 1


@entry
def _reduce_each(basis: Basis, xors: RowBuffer, insert: bool, is_new: Int8s) -> None:
    for index in range(row_count(xors)):
        if exhausted(basis.budget):
            return
        xor = row_at(xors, index)
        is_new[index] = reduce_row(basis, xor, is_odd(xor), insert) != DEPENDENT
