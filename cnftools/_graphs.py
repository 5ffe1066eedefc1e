"""The shape of a set of rows: its connected parts, and its core."""

import numpy as np

from cnftools._kernels import Int8s, Int32s, State, entry
from cnftools._rows import Mask, RowBuffer, Rows, Variables, row_at, row_count
from cnftools._union_find import root_of, unite


def row_components(rows: Rows, num_vars: int) -> tuple[Variables, Variables]:
    """For each row (none empty) and each variable, the lowest variable connected to it."""
    labels = np.arange(num_vars + 1, dtype=np.int32)
    _label(RowBuffer.reading(rows), labels)
    return labels[np.abs(rows.literals[rows.offsets[:-1]])], labels


def core_rows(rows: Rows, num_vars: int) -> Mask:
    """What is left once rows that have a variable of their own are peeled off, again and again."""
    in_core = np.ones(len(rows), np.int8)
    _peel(_Peeling(), RowBuffer.reading(rows), num_vars, in_core)
    return in_core != 0


@entry
def _label(rows: RowBuffer, labels: Int32s) -> None:
    for index in range(row_count(rows)):
        for literal in row_at(rows, index):
            unite(labels, abs(row_at(rows, index)[0]), abs(literal))
    for variable in range(len(labels)):
        labels[variable] = root_of(labels, variable)


class _Peeling(State):
    degrees: Int32s
    row_sums: Int32s  # the XOR of a variable's row numbers, so the last one left can be read off
    loose: Int32s


@entry
def _peel(peeling: _Peeling, rows: RowBuffer, num_vars: int, in_core: Int8s) -> None:
    degrees, row_sums = peeling.degrees, peeling.row_sums
    degrees.grow(num_vars + 1, 0)
    row_sums.grow(num_vars + 1, 0)
    for index in range(row_count(rows)):
        for literal in row_at(rows, index):
            degrees[abs(literal)] += 1
            row_sums[abs(literal)] ^= index
    for variable in range(num_vars + 1):
        peeling.loose.append(variable)
    for variable in peeling.loose:
        if degrees[variable] == 1:
            index = row_sums[variable]
            in_core[index] = 0
            for literal in row_at(rows, index):
                degrees[abs(literal)] -= 1
                row_sums[abs(literal)] ^= index
                peeling.loose.append(abs(literal))
