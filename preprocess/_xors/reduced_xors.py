"""Gauss-Jordan elimination of each connected set of XORs, on packed rows."""

import numpy as np

from cnftools._formula.graphs import row_components
from cnftools._formula.roles import HIDDEN, Roles
from cnftools._formula.rows import RowBuffer, Rows, append_row, end_xor, row_at
from cnftools._gf2.echelon import (
    CONTRADICTORY,
    INDEPENDENT,
    Echelon,
    insert_xor,
    reset_echelon,
    row_length,
    write_xor,
)
from cnftools._kernels import Int8s, Int32s, Int64s, State, kernel, wide_entry
from cnftools._runtime.budget import Budget, exhausted
from cnftools._structures.random import mix
from cnftools._structures.sorting import item_of, keyed, sort_keys

# Columns are ordered by rank, so that a row's pivot has the lowest rank in it. A row whose pivot
# is SPARE_COUNTED therefore has only projected variables, and they define the pivot.
SPARE_HIDDEN, NEEDED_HIDDEN, SPARE_COUNTED, NEEDED_COUNTED = range(4)

_LARGEST_MATRIX = 1 << 29  # bits


class _System(State):
    xors: RowBuffer  # sorted by connected set
    ranks: Int8s  # by variable
    roles: Int8s
    matrix: Echelon
    columns: Int32s  # by variable
    variables: Int32s  # by column
    independent: Int32s
    keys: Int64s  # scratch
    facts: RowBuffer
    kept: RowBuffer


def reduced_xors(xors: Rows, ranks: Roles, roles: Roles, budget: Budget) -> tuple[Rows, Rows]:
    """The XORs of up to two variables that the system implies, and the system itself.

    The system loses its dependent rows, and its spare pivots where that leaves it no larger.
    Those pivots become hidden in `roles`. The facts may name them, so use one result only.
    """
    if not len(xors):
        return xors, xors
    labels, _ = row_components(xors, len(ranks) - 1)
    order = np.lexsort((xors.lengths(), labels))
    starts = np.flatnonzero(np.diff(labels[order], prepend=-1, append=-1))
    system = _System(
        xors=RowBuffer.reading(xors.at(order)), ranks=ranks, matrix=Echelon(budget=budget)
    )
    system.roles.borrow(roles)
    _eliminate_each(system, starts)
    return system.facts.take(), system.kept.take()


@kernel
def _number_columns(system: _System, start: int, stop: int) -> None:
    keys = system.keys
    keys.clear()
    for index in range(start, stop):
        for literal in row_at(system.xors, index):
            if system.columns[abs(literal)] < 0:
                system.columns[abs(literal)] = 0
                keys.append(keyed(system.ranks[abs(literal)], abs(literal)))
    sort_keys(keys, 0, len(keys))
    system.variables.clear()
    for key in keys:
        system.columns[item_of(key)] = len(system.variables)
        system.variables.append(item_of(key))


@kernel
def _reduce(system: _System, start: int, stop: int) -> bool:
    """Return whether the budget lasted."""
    reset_echelon(system.matrix, len(system.variables))
    system.independent.clear()
    for index in range(start, stop):
        if exhausted(system.matrix.budget):
            return False
        outcome = insert_xor(system.matrix, row_at(system.xors, index), system.columns)
        if outcome == INDEPENDENT:
            system.independent.append(index)
        elif outcome == CONTRADICTORY:
            end_xor(system.facts, True)
            end_xor(system.kept, True)
    return True


@kernel
def _pivot_of(system: _System, row: int) -> int:
    return system.variables[system.matrix.pivots[row]]


@kernel
def _tail_word(matrix: Echelon, row: int, word: int) -> int:
    """A word of the row without its pivot."""
    pivot = matrix.pivots[row]
    return matrix.bits[row * matrix.width + word] & ~((word == pivot >> 6) << (pivot & 63))


@kernel
def _have_same_tail(matrix: Echelon, left: int, right: int) -> bool:
    for word in range(matrix.width):
        if _tail_word(matrix, left, word) != _tail_word(matrix, right, word):
            return False
    return True


@kernel
def _find_facts(system: _System) -> None:
    """A short consequence is a short row, or the sum of two rows that differ only in pivots."""
    matrix, tails = system.matrix, system.keys
    tails.clear()
    for row in range(len(matrix.pivots)):
        if row_length(matrix, row) <= 2:
            write_xor(system.matrix, row, system.variables, system.facts)
            continue
        digest = 0
        for word in range(matrix.width):
            digest = mix(digest ^ _tail_word(matrix, row, word))
        tails.append(keyed(digest >> 32, row))
    sort_keys(tails, 0, len(tails))
    for index in range(1, len(tails)):
        left, right = item_of(tails[index - 1]), item_of(tails[index])
        if tails[index - 1] >> 32 == tails[index] >> 32 and _have_same_tail(matrix, left, right):
            system.facts.literals.append(_pivot_of(system, left))
            system.facts.literals.append(_pivot_of(system, right))
            end_xor(system.facts, matrix.odd[left] != matrix.odd[right])


@kernel
def _is_spare(system: _System, row: int) -> bool:
    return system.ranks[_pivot_of(system, row)] in (SPARE_HIDDEN, SPARE_COUNTED)


@kernel
def _keep_smaller_form(system: _System) -> None:
    """Size is that of the clauses that an XOR would become: its length less two."""
    saving = 0
    for row in range(len(system.independent)):
        saving += len(row_at(system.xors, system.independent[row])) - 2
        if not _is_spare(system, row):
            saving -= row_length(system.matrix, row) - 2
    for row in range(len(system.independent)):
        if saving <= 0:
            append_row(system.kept, row_at(system.xors, system.independent[row]))
        elif _is_spare(system, row):
            system.roles[_pivot_of(system, row)] = HIDDEN
        else:
            write_xor(system.matrix, row, system.variables, system.kept)


@wide_entry
def _eliminate_each(system: _System, starts: Int64s) -> None:
    system.columns.grow(len(system.ranks), -1)
    for part in range(len(starts) - 1):
        start, stop = starts[part], starts[part + 1]
        _number_columns(system, start, stop)
        height = min(stop - start, len(system.variables))
        if height * len(system.variables) <= _LARGEST_MATRIX and _reduce(system, start, stop):
            _find_facts(system)
            _keep_smaller_form(system)
        else:
            for index in range(start, stop):
                append_row(system.kept, row_at(system.xors, index))
