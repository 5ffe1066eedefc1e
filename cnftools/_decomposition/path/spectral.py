"""Lays the variables out along the formula's longest direction, as a Fiedler vector does."""

import hashlib

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.rows import Rows
from cnftools._runtime.budget import Budget

_SHARPNESS = 6  # the smoothest mode outgrows the rough ones by about e^(2 * this)


def spectral_layout(
    rows: Rows, num_vars: int, rounds: int, budget: Budget, seed: str
) -> NDArray[np.float64]:
    """Noise is smoothed by averaging over rows, which Chebyshev's recurrence speeds up."""
    variables, owners = np.abs(rows.literals).astype(np.intp), rows.owners().astype(np.intp)
    degrees = np.maximum(np.bincount(variables, minlength=num_vars + 1), 1)
    scales, lengths = 4 / (1 - (_SHARPNESS / rounds) ** 2) / degrees, rows.lengths()
    noise = hashlib.shake_128(seed.encode()).digest(2 * len(degrees))
    places = before = np.frombuffer(noise, np.int16).astype(float)
    for _ in range(0 if budget.is_spent() else rounds):
        means = np.bincount(owners, places[variables]) / lengths
        sums = np.bincount(variables, means[owners], len(degrees))
        places, before = scales * sums - 2 * places - before, places
    budget.spent += rounds * (400 + len(variables) // 4)
    return places
