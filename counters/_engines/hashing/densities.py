"""How sparse a hash row may be: ComputeSparseDensities, from Lemma 2 of the SparseCount2 paper.

At level m, a set of 2^(m+1) models has mean cell size 2. The variance is largest when all are
as near to one of them as can be, and must stay below 0.8 times the squared mean. The paper's
mean of 4 is enough only for counts that are powers of two: docs/internals.md has the derivation.
"""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

_MEAN = 2
_MOST_NEIGHBOURS = 1.8 * _MEAN - 1  # expected others in a model's cell that this variance allows
_BISECTIONS = 30


def least_densities(width: int) -> NDArray[np.float64]:
    """Item m - 1 is the least density that is enough at level m."""
    shells = list(
        itertools.accumulate(range(1, width + 1), lambda c, w: c * (width - w + 1) // w, initial=1)
    )
    balls, log_shells = list(itertools.accumulate(shells)), np.array([*map(math.log, shells)])
    densities, radius = [], 0
    for level in range(1, width):
        while balls[radius] < _MEAN << level:
            radius += 1
        outermost = math.log((_MEAN << level) - balls[radius - 1])
        densities.append(_bisect(np.append(log_shells[1:radius], outermost), level))
    # No set is large enough for the last level to need any concentration.
    return np.array(densities + (densities[-1:] or [0.5]))[:width]


def prefix_densities(width: int) -> NDArray[np.float64]:
    """Under prefix slicing a row serves every later level too."""
    return np.maximum.accumulate(least_densities(width)[::-1])[::-1]


def _bisect(log_sizes: NDArray[np.float64], level: int) -> float:
    """`log_sizes` counts the other models at distance 1, 2 and so on."""
    distances, low, high = np.arange(1, len(log_sizes) + 1), 0.0, 0.5
    for _ in range(_BISECTIONS):
        density = (low + high) / 2
        log_collisions = level * np.log((1 + (1 - 2 * density) ** distances) / 2)
        if np.logaddexp.reduce(log_sizes + log_collisions) <= math.log(_MOST_NEIGHBOURS):
            high = density
        else:
            low = density
    return high
