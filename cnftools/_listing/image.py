"""Lists a circuit's outputs by running it forwards on all inputs, and dropping repeats.

A solver would have to invert the circuit once for each output, and for each that never occurs.
"""

import numpy as np

from cnftools._circuits.orientation import oriented
from cnftools._formula.formula import NO_VARIABLES, Formula, changed, literal_count
from cnftools._formula.rows import RowBuffer, Variables, append_row, row_count, slot_for
from cnftools._formula.variables import used_mask, variables_in
from cnftools._kernels import Int8s, Int32s, State, entry
from cnftools._listing.branching import WAVE, Branching
from cnftools._listing.weighing import Assignments
from cnftools._runtime.budget import Budget

_MOST_INPUTS, _SPARE_INPUTS = 28, 8  # a call to the solver costs some 2^8 runs
_STEPS_A_LITERAL, _STEPS_A_ROW = 20, 3
_MOST_WORDS = 1 << 25  # for the outputs seen, their offsets and their table


def in_bulk(formula: Formula, listed: Variables, jobs: int = 1) -> Branching:
    """By the inputs, if the formula is a circuit with few, and some of them are not listed."""
    bare = changed(formula, projection=None, defined=NO_VARIABLES, weights={})
    budget = Budget(_STEPS_A_LITERAL * literal_count(formula) + 1000)
    most = min(_MOST_INPUTS, len(listed) + _SPARE_INPUTS)
    circuit = oriented(bare, variables_in(used_mask(formula)), most, budget, pivots=False)
    if circuit and not np.isin(circuit.inputs(), listed).all():
        return _Image(formula, listed, circuit.inputs(), jobs)
    return Branching(formula, listed, jobs)


class _Seen(State):
    outputs: RowBuffer
    table: Int32s


class _Image(Branching):
    def __init__(self, formula: Formula, listed: Variables, inputs: Variables, jobs: int) -> None:
        variables = np.concatenate([inputs, listed[~np.isin(listed, inputs)]])
        super().__init__(formula, variables, jobs)
        order = np.argsort(variables)
        self._columns = order[np.searchsorted(variables, listed, sorter=order)]
        self._words, self._seen = (len(listed) + 31) // 32, _Seen()
        self._room = min(1 << min(len(inputs), len(listed)), _MOST_WORDS // (self._words + 6))
        self._seen.table.borrow(np.zeros(1 << (self._room + WAVE).bit_length() + 1, np.int32))

    def advance(self) -> Assignments:
        rows = super().advance()[:, self._columns]
        bits = np.pad(rows > 0, ((0, 0), (0, 32 * self._words - len(self._columns))))
        words = np.ascontiguousarray(np.packbits(bits, axis=1)).reshape(-1).view(np.int32)
        _mark_new(self._seen, words, self._words, is_new := np.zeros(len(rows), np.int8))
        self._room, self.spent = self._room - is_new.sum(), self.spent + _STEPS_A_ROW * len(rows)
        self.has_given_up |= self._room < 0
        return rows[is_new > 0]


@entry
def _mark_new(seen: _Seen, words: Int32s, width: int, is_new: Int8s) -> None:
    for index in range(len(is_new)):
        output = words.span(index * width, width)
        slot = slot_for(seen.outputs, seen.table, output)
        if not seen.table[slot]:
            append_row(seen.outputs, output)
            seen.table[slot], is_new[index] = row_count(seen.outputs), 1
