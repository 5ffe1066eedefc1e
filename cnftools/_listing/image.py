"""Lists a circuit's outputs by running it forwards on all inputs, and dropping repeats.

A solver would have to invert the circuit once for each output, and for each that never occurs.
"""

import numpy as np

from cnftools._circuits.orientation import oriented
from cnftools._formula.formula import NO_VARIABLES, Formula, changed, literal_count
from cnftools._formula.rows import Variables
from cnftools._formula.variables import used_mask, variables_in
from cnftools._listing.branching import Branching
from cnftools._listing.weighing import Assignments
from cnftools._runtime.budget import Budget

_MOST_INPUTS, _SPARE_INPUTS = 28, 8  # a call to the solver costs some 2^8 runs
_STEPS_A_LITERAL, _STEPS_A_ROW = 20, 10
_MOST_BYTES, _CHUNK = 1 << 26, 1 << 14


def in_bulk(formula: Formula, listed: Variables, jobs: int = 1) -> Branching:
    """By the inputs, if the formula is a circuit with few, and some of them are not listed."""
    bare = changed(formula, projection=None, defined=NO_VARIABLES, weights={})
    budget = Budget(_STEPS_A_LITERAL * literal_count(formula) + 1000)
    most = min(_MOST_INPUTS, len(listed) + _SPARE_INPUTS)
    circuit = oriented(bare, variables_in(used_mask(formula)), most, budget, pivots=False)
    if circuit and not np.isin(circuit.inputs(), listed).all():
        return _Image(formula, listed, circuit.inputs(), jobs)
    return Branching(formula, listed, jobs)


class _Image(Branching):
    """It gives nothing until all inputs have been tried."""

    def __init__(self, formula: Formula, listed: Variables, inputs: Variables, jobs: int) -> None:
        variables = np.concatenate([inputs, listed[~np.isin(listed, inputs)]])
        super().__init__(formula, variables, jobs)
        order = np.argsort(variables)
        self._columns = order[np.searchsorted(variables, listed, sorter=order)]
        self._seen = np.empty(0, np.dtype((np.void, (len(listed) + 7) // 8)))
        self._recent: list[np.ndarray] = []
        self._recent_rows = 0

    def is_done(self) -> bool:
        return super().is_done() and not len(self._seen)

    def advance(self) -> Assignments:
        if super().is_done():
            packed, self._seen = self._seen[:_CHUNK], self._seen[_CHUNK:]
            bits = packed.view(np.uint8).reshape(len(packed), -1)
            return 2 * np.unpackbits(bits, axis=1, count=len(self._columns)).view(np.int8) - 1
        rows = super().advance()[:, self._columns]
        self._recent.append(np.packbits(rows > 0, axis=1).reshape(-1).view(self._seen.dtype))
        self._recent_rows += len(rows)
        if self._recent_rows > len(self._seen) + _CHUNK or super().is_done():
            self._drop_repeats()
        return rows[:0]

    def _drop_repeats(self) -> None:
        self.spent += _STEPS_A_ROW * (len(self._seen) + self._recent_rows)
        self._seen = np.unique(np.concatenate([self._seen, *self._recent]))
        self._recent, self._recent_rows = [], 0
        self.has_given_up |= self._seen.nbytes > _MOST_BYTES
