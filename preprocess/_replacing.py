"""Puts literals in place of variables. Item v of `literals` replaces the variable v."""

import numpy as np

from cnftools._formula.formula import Formula, with_rows
from cnftools._formula.rows import RowBuffer, Rows, Variables


def replaced(rows: Rows, literals: Variables) -> Rows:
    signed = literals[np.abs(rows.literals)] * np.sign(rows.literals)
    return Rows(signed.astype(np.int32, copy=False), rows.offsets)


def with_replaced(formula: Formula, literals: Variables) -> Formula:
    """Only the constraints change."""
    clauses, xors = replaced(formula.clauses, literals), replaced(formula.xors, literals)
    return with_rows(formula, RowBuffer.copying(clauses), RowBuffer.copying(xors))
