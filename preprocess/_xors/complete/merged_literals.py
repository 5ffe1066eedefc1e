"""A formula with the equivalences among its XORs substituted, for a solver's sake."""

import numpy as np

from cnftools._formula.formula import Formula, assemble
from cnftools._formula.graphs import row_components
from cnftools._formula.rows import Rows
from preprocess._replacing import with_replaced


def with_merged_literals(formula: Formula) -> Formula:
    """The constraints alone, on the lowest variable of each class."""
    pairs = formula.xors.table(2)
    codes = (2 * np.abs(pairs) + (pairs < 0)) ^ [0, 1]
    _, leaders = row_components(
        Rows.of_table(np.vstack([codes, codes ^ 1])), 2 * formula.num_vars + 1
    )
    if (leaders[0::2] == leaders[1::2]).any():
        return assemble(num_vars=formula.num_vars, clauses=Rows.of([[]]))
    literals = (leaders[0::2] >> 1) * (1 - 2 * (leaders[0::2] & 1))
    bare = assemble(num_vars=formula.num_vars, clauses=formula.clauses, xors=formula.xors)
    return with_replaced(bare, literals)
