"""Foretells the joins that are left from those that are done.

A join of width w is taken to have 2^(dw) pairs of rows. The density d is 1 if no constraint rules
anything out, and is fitted to the pairs so far.
"""

import numpy as np
from numpy.typing import NDArray

from counters._engines.tree.plans.plan import PLACES

_DENSITIES = np.linspace(0, 1.5, 151)
_POWERS = np.exp2(np.outer(_DENSITIES, np.arange(PLACES + 1)))


class Growth:
    def __init__(self) -> None:
        self._joins = np.zeros(PLACES + 1)  # by width
        self._joins[0] = self.density = 1.0

    def note(self, widths: NDArray[np.int32]) -> None:
        self._joins += np.bincount(widths, minlength=PLACES + 1)

    def fit(self, pairs: float) -> None:
        """To the pairs of all the joins that were noted."""
        totals = np.log(_POWERS @ self._joins)
        self.density = float(np.interp(np.log(max(pairs, 1)), totals, _DENSITIES))

    def sizes(self, widths: NDArray[np.integer]) -> NDArray[np.float64]:
        return np.asarray(np.exp2(self.density * widths))
