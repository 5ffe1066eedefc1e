"""Turns XNF's clauses of XORs into clauses and XORs, over variables that the others define."""

import numpy as np

from cnftools._formula.formula import Formula, with_rows
from cnftools._formula.rows import RowBuffer, Rows
from cnftools._formula.variables import with_fresh_variables
from cnftools._limits import MAX_VARIABLES


def with_clauses_of_sums(formula: Formula, clauses: Rows, xors: Rows, sums: Rows) -> Formula:
    """Give the formula these rows, where the literal MAX_VARIABLES + 1 + i stands for sum i.

    A sum that is a whole clause is an XOR. Any other gets a variable that equals it.
    """
    is_sum = clauses.literals > MAX_VARIABLES
    owners = clauses.owners()[is_sum]
    is_whole_clause = clauses.lengths()[owners] == 1
    named = sums.where(~is_whole_clause)
    numbers = formula.num_vars + np.cumsum(~is_whole_clause)
    formula = with_fresh_variables(formula, len(named), counted=False)
    definitions = Rows.of_lengths(
        np.insert(named.literals, named.offsets[1:], -numbers[~is_whole_clause]),
        named.lengths() + 1,
    )
    literals, stays = clauses.literals.copy(), np.ones(len(clauses), np.bool_)
    literals[is_sum], stays[owners[is_whole_clause]] = numbers, False
    return with_rows(
        formula,
        RowBuffer.copying(Rows(literals, clauses.offsets).where(stays)),
        RowBuffer.copying(xors + sums.where(is_whole_clause) + definitions),
    )
