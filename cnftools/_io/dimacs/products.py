"""Turns WDSat's `x` lines, with products (`.2 1 3`) and the constant `T`, into polynomials."""

import numpy as np
from numpy.typing import NDArray

from cnftools._encoding.polynomials import System, system_formula
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula
from cnftools._formula.rows import RowBuffer, Rows
from cnftools._io.text.text import Text


def with_products(formula: Formula, xors: Rows, products: NDArray[np.int64], text: Text) -> Formula:
    """Add the `x` lines, each a polynomial plus 1. `products` is as the scanner has it."""
    rows, starts, degrees, lines = products.reshape(-1, 4).T
    stops, size = starts + degrees, len(xors.literals)
    is_short = stops > np.minimum(xors.offsets[rows + 1], np.append(starts[1:], size))
    if is_short.any():
        text.fail(int(lines[is_short.argmax()]), "a product has too few variables")
    # A monomial starts at each literal that is no later factor of a product.
    is_constant, steps = degrees == 0, np.zeros(size + 1, np.int8)
    steps[starts[~is_constant] + 1] += 1
    steps[stops[~is_constant]] -= 1
    offsets = np.flatnonzero(np.cumsum(steps, dtype=np.int8) == 0)
    system = System(
        monomials=RowBuffer.reading(Rows(xors.literals, offsets)),
        ends=np.searchsorted(offsets, xors.offsets[1:]),
        constants=np.bincount(rows[is_constant], minlength=len(xors)) % 2 == 0,
    )
    try:
        return system_formula(system, formula)
    except BarbetError as error:  # a limit
        text.fail(int(lines[-1]), str(error))
