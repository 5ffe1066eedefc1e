"""Which XORs a solver keeps in matrices, and the order of decisions that suits the huge ones."""

from typing import NamedTuple

import numpy as np

from cnftools._formula.formula import Formula
from cnftools._formula.graphs import row_components
from cnftools._formula.rows import Mask, Rows, Variables
from cnftools._formula.variables import mask_of, used_mask, variables_in
from cnftools._formula.xor_clauses import DEFAULT_CUT
from cnftools._sat.gauss import WIDE_ROW

MOST_BLASTED = 100_000  # literals of long XORs
_LARGEST_MATRIX, _LARGEST_OF_ANY = 1 << 24, 1 << 30  # rows times columns
_ELIMINATION_A_LITERAL = 1 << 18  # rows times rank times columns: as dear as blasting one


class XorPlan(NamedTuple):
    in_matrix: Mask  # by XOR
    order: Variables  # in which to decide, until conflicts say otherwise


def xor_plan(formula: Formula, any_matrix: bool) -> XorPlan:
    """A connected set gets a matrix unless it is one short row, or huge and cheaper as clauses."""
    # Encoders number a circuit's inputs first, and deciding those first avoids conflicts.
    xors, order = formula.xors, variables_in(used_mask(formula))
    if not len(xors):
        return XorPlan(np.zeros(0, np.bool_), order)
    of_rows, of_variables = row_components(xors, formula.num_vars)
    heights, widths = np.bincount(of_rows)[of_rows], np.bincount(of_variables)[of_rows]
    bits = heights * widths.astype(np.float64)
    blasted = np.bincount(of_rows, xors.lengths() * (xors.lengths() > DEFAULT_CUT))[of_rows]
    is_dense = bits * np.minimum(heights, widths) <= _ELIMINATION_A_LITERAL * blasted
    is_small = bits <= (_LARGEST_OF_ANY if any_matrix else _LARGEST_MATRIX)
    in_matrix = (is_small | is_dense) & (widths > DEFAULT_CUT)
    if (is_huge := in_matrix & ((bits > _LARGEST_MATRIX) | (widths > WIDE_ROW))).any():
        order = _with_last_columns_first(formula, xors.where(is_huge), order)
    return XorPlan(in_matrix, order)


def long_xor_literals(formula: Formula) -> int:
    """Blasting makes about sixteen literals of each."""
    lengths = formula.xors.lengths()
    return int(lengths[lengths > DEFAULT_CUT].sum())


def _with_last_columns_first(formula: Formula, xors: Rows, order: Variables) -> Variables:
    """Rows pivot on their first open column, and to decide that one costs a pass over the matrix.

    Columns are in order of first appearance. Those in no clause come last, to satisfy the rows.
    """
    end = len(xors.literals)
    first_seen = np.full(formula.num_vars + 1, end, np.int32)
    np.minimum.at(first_seen, np.abs(xors.literals), np.arange(end, dtype=np.int32))
    in_clause = mask_of(formula.num_vars, formula.clauses.literals)
    return order[np.lexsort((-first_seen[order], ~in_clause[order]))]
