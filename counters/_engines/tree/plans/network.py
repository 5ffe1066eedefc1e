"""A formula as small tables, the leaves, which share bits.

A bit is a variable, or stands for a long row: whether the clause is satisfied so far, or the XOR's
parity so far. So a long row crosses a cut of the tree as one bit, however its variables are spread.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.formula import Formula, changed
from cnftools._formula.roles import HIDDEN, roles_of
from cnftools._formula.rows import Mask, RowBuffer, Rows, row_at, row_count
from cnftools._formula.variables import variables_in
from cnftools._formula.xor_clauses import DEFAULT_CUT, xors_as_clauses
from cnftools._kernels import Int8s, Int32s, State, entry, kernel
from cnftools._runtime.budget import poll_signals

VARIABLE, CLAUSE, PARITY = range(3)
_LONGEST_FILTER = 24  # no key is likely to have all variables of a longer clause


class Leaves(State):
    """What kernels read. The leaves of short clauses come first, and those of weights last."""

    kinds: Int8s  # by bit; the variables keep their numbers
    literals: Int32s  # by leaf: the literal of a long row that it is for, or 0
    first_weight: int
    clauses: RowBuffer
    watches: RowBuffer  # by variable: clauses, each of which is listed under one of its own


class Network(NamedTuple):
    scopes: Rows  # by leaf, its bits. Every bit that occurs is in two leaves or more.
    is_hidden: Mask  # by bit: its value may depend on hidden variables
    leaves: Leaves

    @property
    def size(self) -> int:
        """The highest bit."""
        return len(self.is_hidden) - 1


def network_of(formula: Formula, is_weighed: Mask, longest: int) -> Network:
    """Clauses up to the longest length are leaves. There may be no empty row."""
    is_short = formula.xors.lengths() <= min(longest, DEFAULT_CUT)
    clauses = xors_as_clauses(changed(formula, xors=formula.xors.where(is_short))).clauses
    is_long = clauses.lengths() > longest
    long = clauses.where(is_long) + formula.xors.where(~is_short)
    variables, owners = np.abs(long.literals), long.owners()
    short = _maximal(Rows(np.abs(clauses.literals), clauses.offsets).where(~is_long).distinct())
    scopes = short + Rows.of_table(np.stack([variables, owners + len(is_weighed)], axis=1))
    uses = np.bincount(scopes.literals, minlength=len(is_weighed))[: len(is_weighed)]
    weighed = variables_in((uses == 1) | (is_weighed & (uses > 0)))
    is_hidden = roles_of(formula) == HIDDEN
    filters = clauses.where(clauses.lengths() <= max(longest, _LONGEST_FILTER))
    counts = len(is_weighed), is_long.sum(), len(long) - is_long.sum()
    leaves = Leaves(
        kinds=np.repeat([VARIABLE, CLAUSE, PARITY], counts),
        literals=np.concatenate([np.zeros(len(short)), long.literals, np.zeros(len(weighed))]),
        first_weight=len(scopes),
        clauses=RowBuffer.reading(filters),
        watches=RowBuffer.reading(_watches(filters, uses)),
    )
    is_hidden = np.append(is_hidden, np.bincount(owners, is_hidden[variables], len(long)) > 0)
    return Network(scopes + Rows.of_table(weighed[:, None]), is_hidden, leaves)


def _watches(clauses: Rows, uses: NDArray[np.intp]) -> Rows:
    """Each under its rarest variable, since the commonest are in most keys."""
    variables = np.abs(clauses.literals)
    keys = uses[variables].astype(np.int64) << 32 | variables
    watched = (np.minimum.reduceat(keys, clauses.offsets[:-1]) if len(keys) else keys) & 0xFFFFFFFF
    order = np.argsort(watched, kind="stable")
    return Rows.of_lengths(order, np.bincount(watched, minlength=len(uses)))


def _maximal(scopes: Rows) -> Rows:
    """A leaf applies every clause on its variables, so one that another covers is of no use."""
    uses = np.bincount(scopes.literals)
    is_covered, marks = np.zeros(len(scopes), np.int8), np.full(len(uses), -1, np.int32)
    watches = RowBuffer.reading(_watches(scopes, uses))
    _find_covered(RowBuffer.reading(scopes), watches, marks, is_covered)
    return scopes.where(is_covered == 0)


@kernel
def _is_inside(scopes: RowBuffer, inner: int, marks: Int32s, outer: int) -> bool:
    for variable in row_at(scopes, inner):
        if marks[variable] != outer:
            return False
    return inner != outer


@entry
def _find_covered(scopes: RowBuffer, watches: RowBuffer, marks: Int32s, is_covered: Int8s) -> None:
    for outer in range(row_count(scopes)):
        poll_signals(outer << 6)
        for variable in row_at(scopes, outer):
            marks[variable] = outer
        for variable in row_at(scopes, outer):
            for inner in row_at(watches, variable):
                is_covered[inner] |= _is_inside(scopes, inner, marks, outer)
