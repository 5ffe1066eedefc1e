"""WeightMC's cells, whose size is their total weight.

No weight is above 1, so a cell's variance is at most its mean, which is all that ApproxMC2's proof
asks. None is below 1 / tilt, so a small cell has few models.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from cnftools._formula.formula import Formula, counted_variables
from cnftools._formula.rows import Mask
from counters._engines.hashing.cells import BirdCells
from counters._numbers.weights import IntegerWeights


class TiltedCells:
    """Of a formula in which each variable's heavier literal weighs 1."""

    def __init__(self, formula: Formula, cells: BirdCells) -> None:
        pairs = IntegerWeights(formula).real_pairs()
        self._cells, self._pairs = cells, [*pairs.values()]
        self._columns = np.searchsorted(counted_variables(formula), [*pairs])
        self._heaviest = math.prod(map(max, self._pairs))
        self._models_a_weight = 1.0

    @property
    def solver_calls(self) -> int:
        return self._cells.solver_calls

    def count(self, rows: Mask, limit: int) -> Any:
        while True:
            most = math.ceil(self._models_a_weight * limit)
            found, weight = self._cells.count(rows, most), self._weight_found()
            if found < most or weight >= limit:
                return weight if weight < limit else limit
            self._models_a_weight = 1.25 * float(found / weight)

    def _weight_found(self) -> Fraction:
        total = sum(
            math.prod(pair[not value] for pair, value in zip(self._pairs, row, strict=True))
            for row in self._cells.bird.models()[:, self._columns].tolist()
        )
        return Fraction(total, self._heaviest)
