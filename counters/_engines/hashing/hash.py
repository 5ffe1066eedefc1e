"""Random XOR hash functions."""

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.rows import Mask


class Hash:
    """Rows drawn as they are needed. The first m of them are the hash's m-th prefix slice.

    A row has a flag for each variable, set with its density (1/2 if none), and then a fair parity.
    """

    def __init__(
        self, width: int, key: tuple[int, ...], densities: NDArray[np.float64] | None = None
    ) -> None:
        self.width, self._densities = width, densities
        self._random = np.random.Generator(np.random.PCG64(key))
        self._rows = np.zeros((0, width + 1), np.bool_)

    def prefix(self, level: int) -> Mask:
        if level > len(self._rows):
            draws = self._random.random((level - len(self._rows), self.width + 1), np.float32)
            rows = draws < 0.5
            if self._densities is not None:
                rows[:, :-1] = draws[:, :-1] < self._densities[len(self._rows) : level, None]
            self._rows = np.concatenate([self._rows, rows])
        return self._rows[:level]

    def sibling(self, level: int) -> Mask:
        """The other half of the cell one level down."""
        rows = self.prefix(level).copy()
        rows[-1, -1] ^= True
        return rows
