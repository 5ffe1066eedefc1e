"""The span of a growing set of XORs."""

import numpy as np

from cnftools._formula.formula import NO_VARIABLES
from cnftools._formula.rows import Mask, RowBuffer, Rows, Variables, is_odd, row_at, row_count
from cnftools._formula.variables import mask_of
from cnftools._gf2.basis import Basis, extend_basis, find_subset, reduce_xor
from cnftools._kernels import Int8s, Int32s, entry
from cnftools._runtime.budget import Budget, exhausted


class XorSpan:
    """Once its budget is spent it takes every XOR to be new."""

    def __init__(self, budget: Budget | None = None, *, keeps_history: bool = False) -> None:
        self._basis = Basis(budget=budget or Budget(), keeps_history=keeps_history)

    def extend(self, xors: Rows) -> Mask:
        """Add the XORs in order, and return which of them were new."""
        return self._novelty(xors, insert=True)

    def contains(self, xors: Rows) -> Mask:
        return ~self._novelty(xors, insert=False)

    def summands(self, xor: Variables) -> Variables:
        """Places among the new XORs, or none if no sum gives this one. It needs the history."""
        return self._basis.subset.array() if _find_summands(self._basis, xor) else NO_VARIABLES

    def variables_below(self, bound: int) -> Mask:
        """Which variables occur in the span's XORs that lie wholly below `bound`."""
        rows = Rows(self._basis.rows.literals.array(), self._basis.rows.offsets.array())
        return mask_of(bound - 1, rows.where(rows.literals[rows.offsets[:-1]] < bound).literals)

    def _novelty(self, xors: Rows, insert: bool) -> Mask:
        is_new = np.ones(len(xors), np.int8)
        _reduce_each(self._basis, RowBuffer.reading(xors), insert, is_new)
        return is_new.view(np.bool_)


def without_parity(xors: Rows) -> Rows:
    """All even, so that rows which contradict each other count as dependent."""
    literals = np.abs(xors.literals)
    literals[xors.offsets[:-1][xors.lengths() > 0]] *= -1
    return Rows(literals, xors.offsets)


@entry
def _reduce_each(basis: Basis, xors: RowBuffer, insert: bool, is_new: Int8s) -> None:
    for index in range(row_count(xors)):
        if exhausted(basis.budget):
            return
        xor = row_at(xors, index)
        if insert:
            is_new[index] = extend_basis(basis, xor, is_odd(xor))
        else:
            is_new[index] = reduce_xor(basis, xor, is_odd(xor))


@entry
def _find_summands(basis: Basis, xor: Int32s) -> bool:
    if reduce_xor(basis, xor.whole(), is_odd(xor.whole())):
        return False
    find_subset(basis)
    return True
