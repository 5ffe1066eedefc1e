"""Puts a formula into a solver."""

import numpy as np

from cnftools._budget import UNLIMITED, Budget, poll_signals
from cnftools._formula.formula import Formula, changed
from cnftools._formula.literals import encode
from cnftools._formula.rows import Mask, RowBuffer, Rows, append_row, row_at, row_count
from cnftools._formula.variables import used_mask, variables_in
from cnftools._formula.xor_clauses import DEFAULT_CUT, xors_as_clauses
from cnftools._kernels import Int32s, entry
from cnftools._sat.clauses import add_clause
from cnftools._sat.order import prefer
from cnftools._sat.state import Solver, grow_solver
from cnftools._structures.graphs import row_components

_LARGEST_MATRIX, _LARGEST_OF_ANY = 1 << 24, 1 << 30  # rows times columns


def new_solver(formula: Formula, steps: int = UNLIMITED, *, any_matrix: bool = False) -> Solver:
    """Short XORs become clauses, whose reasons are short, as well as rows of a matrix.

    `any_matrix` is for a formula that needs elimination, and hardly any search.
    """
    xors, largest = formula.xors, _LARGEST_OF_ANY if any_matrix else _LARGEST_MATRIX
    is_short, fits = xors.lengths() <= DEFAULT_CUT, _fits_a_matrix(xors, formula.num_vars, largest)
    blasted = xors_as_clauses(changed(formula, xors=xors.where(is_short | ~fits)))
    solver = Solver(budget=Budget(steps))
    declare(solver, blasted.num_vars)
    # Encoders number a circuit's inputs first, and deciding those first avoids conflicts.
    prefer_variables(solver, variables_in(used_mask(formula)))
    add_clauses(solver, RowBuffer.reading(blasted.clauses))
    add_xors(solver, RowBuffer.reading(xors.where(fits)))
    return solver


def _fits_a_matrix(xors: Rows, num_vars: int, largest: int) -> Mask:
    """Whether each XOR's connected set is worth a matrix: neither huge, nor one short row."""
    if not len(xors):
        return np.zeros(0, np.bool_)
    of_rows, of_variables = row_components(xors, num_vars)
    heights, widths = np.bincount(of_rows)[of_rows], np.bincount(of_variables)[of_rows]
    return np.asarray((heights * widths <= largest) & (widths > DEFAULT_CUT))


@entry
def declare(s: Solver, num_vars: int) -> None:
    grow_solver(s, num_vars)


@entry
def prefer_variables(s: Solver, variables: Int32s) -> None:
    """Decide these first, in this order, until conflicts say otherwise."""
    for index in range(len(variables) - 1, -1, -1):
        prefer(s.order, variables[index])


@entry
def add_clauses(s: Solver, clauses: RowBuffer) -> None:
    codes = s.analysis.learnt
    for index in range(row_count(clauses)):
        poll_signals(index)
        codes.clear()
        for literal in row_at(clauses, index):
            codes.append(encode(literal))
        add_clause(s, codes.whole())


@entry
def add_xors(s: Solver, xors: RowBuffer) -> None:
    for index in range(row_count(xors)):
        append_row(s.matrices.xors, row_at(xors, index))
        s.matrices.is_stale = True
