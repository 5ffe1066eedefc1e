"""The shape of a set of rows: its connected parts, and its core."""

import numpy as np

from cnftools._formula.rows import Mask, RowBuffer, Rows, Variables, row_at, row_count
from cnftools._kernels import Int8s, Int32s, State, entry, kernel
from cnftools._structures.union_find import root_of, unite


def row_components(rows: Rows, num_vars: int) -> tuple[Variables, Variables]:
    """For each row (none empty) and each variable, the lowest variable connected to it."""
    labels = np.arange(num_vars + 1, dtype=np.int32)
    _label(RowBuffer.reading(rows), labels)
    return labels[np.abs(rows.literals[rows.offsets[:-1]])], labels


def peeled(rows: Rows, num_vars: int, may_peel: Mask | None = None) -> Variables:
    """Peel off rows that have a variable of their own, again and again.

    Return that variable for each row, or 0 for a row of the core that is left. `may_peel` says,
    for each literal, whether it can be the one.
    """
    pivots = np.zeros(len(rows), np.int32)
    allowed = np.ones(len(rows.literals), np.int8) if may_peel is None else may_peel
    _peel(_Peeling(allowed=allowed), RowBuffer.reading(rows), num_vars, pivots)
    return pivots


@entry
def _label(rows: RowBuffer, labels: Int32s) -> None:
    for index in range(row_count(rows)):
        for literal in row_at(rows, index):
            unite(labels, abs(row_at(rows, index)[0]), abs(literal))
    for variable in range(len(labels)):
        labels[variable] = root_of(labels, variable)


class _Peeling(State):
    allowed: Int8s
    degrees: Int32s
    # XORs over a variable's rows and positions, from which the last one left can be read off.
    row_sums: Int32s
    position_sums: Int32s
    loose: Int32s


@kernel
def _toggle_row(peeling: _Peeling, rows: RowBuffer, index: int, change: int) -> None:
    for position in range(rows.offsets[index], rows.offsets[index + 1]):
        variable = abs(rows.literals[position])
        peeling.degrees[variable] += change
        peeling.row_sums[variable] ^= index
        peeling.position_sums[variable] ^= position
        if peeling.degrees[variable] == 1:
            peeling.loose.append(variable)


@entry
def _peel(peeling: _Peeling, rows: RowBuffer, num_vars: int, pivots: Int32s) -> None:
    for vector in (peeling.degrees, peeling.row_sums, peeling.position_sums):
        vector.grow(num_vars + 1, 0)
    for index in range(row_count(rows)):
        _toggle_row(peeling, rows, index, 1)
    for variable in peeling.loose:
        if peeling.degrees[variable] == 1 and peeling.allowed[peeling.position_sums[variable]]:
            pivots[peeling.row_sums[variable]] = variable
            _toggle_row(peeling, rows, peeling.row_sums[variable], -1)
