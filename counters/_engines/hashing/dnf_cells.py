"""The cells of a DNF formula, in polynomial time and with no SAT solver.

The hash is solved once, which leaves a few free columns that name the points of the cell. Each
cube is then a small linear system in those columns, whose solutions are listed directly.
"""

import numpy as np

from cnftools._formula.formula import Formula
from cnftools._formula.row_table import RowTable, clear_table, intern_row
from cnftools._formula.rows import Mask, RowBuffer, row_at, row_count
from cnftools._gf2.echelon import (
    CONTRADICTORY,
    Echelon,
    add_column,
    begin_equation,
    end_equation,
    insert_row,
    next_column,
    reset_echelon,
)
from cnftools._gf2.packed import bit_at
from cnftools._kernels import Int8s, Int32s, State, entry, kernel
from cnftools._runtime.budget import Budget, check_time, exhausted


class _Cell(State):
    cubes: RowBuffer
    num_vars: int
    hashed: Echelon  # a column a variable
    system: Echelon  # a column for each free column of `hashed`
    coordinates: Int32s  # by column of `hashed`, if free: its column in `system`
    dimensions: int
    columns: Int32s
    point: Int32s  # the coordinates that are one
    points: RowTable


class DnfCells:
    """`cubes` holds a DNF's cubes as its clauses, with every variable counted."""

    solver_calls = 0

    def __init__(self, cubes: Formula) -> None:
        self._cell = _Cell(cubes=RowBuffer.reading(cubes.clauses), num_vars=cubes.num_vars)

    def count(self, rows: Mask, limit: int) -> int:
        self._cell.hashed.budget = self._cell.system.budget = Budget()
        found = _count_cell(self._cell, rows.reshape(-1).view(np.int8), limit)
        check_time()
        return found


@kernel
def _solve_hash(cell: _Cell, rows: Int8s) -> bool:
    reset_echelon(cell.hashed, cell.num_vars)
    for start in range(0, len(rows), cell.num_vars + 1):
        begin_equation(cell.hashed)
        for column in range(cell.num_vars):
            if rows[start + column]:
                add_column(cell.hashed, column)
        outcome = end_equation(cell.hashed, rows[start + cell.num_vars] != 0)
        if outcome == CONTRADICTORY or exhausted(cell.hashed.budget):
            return False
    cell.coordinates.clear()
    cell.dimensions = 0
    for row in cell.hashed.pivot_rows:
        cell.coordinates.append(cell.dimensions)
        cell.dimensions += row < 0
    return True


@kernel
def _solve_cube(cell: _Cell, index: int) -> bool:
    reset_echelon(cell.system, cell.dimensions)
    for literal in row_at(cell.cubes, index):
        column, odd = abs(literal) - 1, literal > 0
        row = cell.hashed.pivot_rows[column]
        if row >= 0:
            column, odd = next_column(cell.hashed, row, column), odd != cell.hashed.odd[row]
        cell.columns.clear()
        while column >= 0:
            cell.columns.append(cell.coordinates[column])
            column = next_column(cell.hashed, row, column) if row >= 0 else -1
        cell.system.budget.spent += 1 + len(cell.columns)
        if insert_row(cell.system, cell.columns.whole(), odd) == CONTRADICTORY:
            return False
    return True


@kernel
def _write_point(cell: _Cell, choice: int) -> None:
    """The solution whose free columns, listed in `columns`, are the bits of `choice`."""
    system, free = cell.system, 0
    cell.point.clear()
    for column in range(cell.dimensions):
        row = system.pivot_rows[column]
        if row < 0:
            value = choice >> free & 1
            free += 1
        else:
            value = system.odd[row]
            for bit in range(len(cell.columns)):
                value ^= bit_at(system.bits, row * system.width, cell.columns[bit]) & choice >> bit
        if value:
            cell.point.append(column)


@entry
def _count_cell(cell: _Cell, rows: Int8s, limit: int) -> int:
    clear_table(cell.points)
    if not _solve_hash(cell, rows):
        return 0
    for index in range(row_count(cell.cubes)):
        if exhausted(cell.system.budget) or not _solve_cube(cell, index):
            continue
        cell.columns.clear()
        for column in range(cell.dimensions):
            if cell.system.pivot_rows[column] < 0:
                cell.columns.append(column)
        if 1 << min(len(cell.columns), 62) >= limit:
            return limit
        for choice in range(1 << len(cell.columns)):
            _write_point(cell, choice)
            if intern_row(cell.points, cell.point.whole()) + 1 == limit:
                return limit
    return row_count(cell.points.rows)
