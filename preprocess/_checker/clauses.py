"""A formula's constraints as the clauses that a certificate numbers."""

import numpy as np

from cnftools._formula.formula import Formula
from cnftools._formula.rows import Rows

_EVEN_SIGNS = np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]], np.int32)


def as_clauses(formula: Formula) -> Rows:
    """Its clauses, then two for each XOR of two literals, then the chains of the longer ones."""
    pairs, is_long = formula.xors.table(2), formula.xors.lengths() > 2
    both = Rows.of_table(np.hstack([pairs, -pairs]).reshape(-1, 2))
    return formula.clauses + both + chains(formula.xors.where(is_long), formula.num_vars + 1)


def chains(xors: Rows, first_link: int) -> Rows:
    """Four clauses for each literal but an XOR's first and last, and a new variable t for each.

    The XOR of a, b, c and d is the XOR of a, b and t, and the XOR of -t, c and d.
    """
    is_inner = np.ones(len(xors.literals), np.bool_)
    is_inner[xors.offsets[:-1]] = is_inner[xors.offsets[1:] - 1] = False
    places = np.flatnonzero(is_inner)
    links = first_link + np.arange(len(places))
    left = np.where(is_inner[places - 1], 1 - links, xors.literals[places - 1])
    right = np.where(is_inner[places + 1], links, xors.literals[places + 1])
    pieces = np.column_stack([left, xors.literals[places], right])
    return Rows.of_table((pieces[:, None, :] * _EVEN_SIGNS).reshape(-1, 3))


def in_order(clauses: Rows) -> Rows:
    """With each one's literals sorted."""
    keys = (clauses.owners().astype(np.int64) << 32) + clauses.literals
    return Rows(clauses.literals[np.argsort(keys, kind="stable")], clauses.offsets)


def is_refuted(clauses: Rows) -> bool:
    """By an empty clause, or by two opposite units."""
    units = clauses.table(1)
    return not clauses.lengths().all() or bool(np.isin(units, -units).any())
