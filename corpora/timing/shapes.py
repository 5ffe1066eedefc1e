"""Long, plain formulas, on which a step that is quadratic shows at once."""

from fractions import Fraction

import numpy as np

from cnftools._formula.formula import Formula, assemble, changed
from cnftools._formula.rows import Rows

_DENSE_XORS = 1000


def chain(rng: np.random.Generator, size: int) -> Formula:
    first = np.arange(1, size)
    return assemble(num_vars=size, clauses=Rows.of_table(np.stack([first, first + 1], 1)))


def one_clause(rng: np.random.Generator, size: int) -> Formula:
    return assemble(num_vars=size, clauses=Rows.of_table(np.arange(1, size + 1)[None]))


def small_components(rng: np.random.Generator, size: int) -> Formula:
    """Two clauses on each five variables."""
    variables = np.arange(1, size + 1).reshape(-1, 5)
    clauses = np.concatenate([variables[:, :3], variables[:, 2:] * [-1, 1, 1]])
    return assemble(num_vars=size, clauses=Rows.of_table(clauses))


def negative_weight(rng: np.random.Generator, size: int) -> Formula:
    """Small components, each with one."""
    firsts = range(1, size + 1, 5)
    weights = {v: Fraction(-1, 4) for v in firsts} | {-v: Fraction(5, 4) for v in firsts}
    return changed(small_components(rng, size), weights=weights)


def dense_xors(rng: np.random.Generator, size: int) -> Formula:
    """A thousand, each with about half of the variables."""
    has = rng.integers(2, size=(_DENSE_XORS, size), dtype=np.bool_)
    return assemble(num_vars=size, xors=Rows.of_lengths(np.nonzero(has)[1] + 1, has.sum(axis=1)))
