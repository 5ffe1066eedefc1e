"""Puts a formula back into the numbers that the analysis started with."""

import numpy as np

from cnftools._formula.formula import Formula, assemble, with_rows
from cnftools._formula.rows import RowBuffer, Rows, Variables


def with_fresh_numbers(numbers: Variables, last: int) -> Variables:
    """Each 0 stands for a variable that a tool made, and becomes a number after `last`."""
    is_fresh = numbers == 0
    return np.where(is_fresh, last + np.cumsum(is_fresh), numbers).astype(np.int32)


def renumbered(formula: Formula, literals: Variables) -> Formula:
    """The constraints alone, with item v - 1 in place of variable v."""

    def mapped(rows: Rows) -> RowBuffer:
        replaced = literals[np.abs(rows.literals) - 1] * np.sign(rows.literals)
        return RowBuffer.copying(Rows(replaced, rows.offsets))

    bare = assemble(num_vars=int(np.abs(literals).max(initial=0)))
    return with_rows(bare, mapped(formula.clauses), mapped(formula.xors))
