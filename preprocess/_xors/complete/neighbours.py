"""Models near a known one, by simulation: each lane flips some inputs, and takes back what fails.

Where a solver needs thousands of conflicts for a model, this gives 512 for a pass over the inputs.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from cnftools._circuits.graph import Graph
from cnftools._circuits.orientation import Circuit
from cnftools._circuits.program import (
    OPERATIONS_A_STEP,
    Machine,
    compiled,
    new_machine,
    note_change,
    run_stage,
)
from cnftools._circuits.wiring import CONSTANT, Wiring
from cnftools._formula.rows import Mask, Variables
from cnftools._kernels import Blocks, Int32s, State, is_zero, kernel, wide_entry
from cnftools._runtime.budget import Budget, exhausted

_LANES, _MASKS = 512, 1024
_DENSITIES = 5  # a lane flips a half, a quarter, ... of the inputs: few flips keep a rare event


class _Walk(State):
    machine: Machine
    masks: Blocks
    drawn: int
    failures: Int32s  # by input: how many times in a row no lane could flip it
    walks: int
    budget: Budget


class Neighbours:
    """Models are the values of `variables`, which are all in the circuit."""

    def __init__(self, circuit: Circuit, variables: Variables, budget: Budget) -> None:
        graph, inputs = Graph(), circuit.inputs()
        wiring = Wiring(graph, circuit, {v: {CONSTANT: graph.input(0)} for v in inputs.tolist()})
        outputs = [wiring.wires[variable][CONSTANT] for variable in variables.tolist()]
        program = compiled(graph, 0, [check[CONSTANT] for check in wiring.checks()], outputs)
        machine, self._values = new_machine(program)
        places = {variable: place for place, variable in enumerate(variables.tolist())}
        self._inputs = [places[variable] for variable in inputs.tolist()]
        self._outputs = program.outputs.array()
        self._walk = _Walk(machine=machine, failures=np.zeros(len(inputs)), budget=budget)
        draws = np.random.default_rng(0).random((_MASKS, _LANES))
        flips = draws < 0.5 ** (1 + np.arange(_LANES) % _DENSITIES)
        self._walk.masks.allocate(_MASKS)[:] = np.packbits(flips, axis=1)

    def near(self, model: Mask) -> Iterator[NDArray[np.int64]]:
        """64 at a time, as a word for each variable."""
        self._values[1 : 1 + len(self._inputs)] = 255 * model[self._inputs, None]
        _flip_each_input(self._walk)
        for words in self._values.view(np.int64).T:
            yield words[self._outputs >> 1] ^ -(self._outputs & 1)


@kernel
def _flip(w: _Walk, slot: int) -> bool:
    """Return whether any lane kept the flip."""
    m, flipped = w.machine, w.masks[w.drawn % len(w.masks)]
    w.drawn += 1
    m.values[slot] = m.values[slot] ^ flipped
    note_change(m, 0)
    kept, stage = flipped, 0
    while stage < len(m.program.stages) - 1 and not is_zero(kept):
        kept, stage = kept & run_stage(m, stage), stage + 1
    m.values[slot] = m.values[slot] ^ flipped ^ kept
    return not is_zero(kept)


@wide_entry
def _flip_each_input(w: _Walk) -> None:
    """An input that keeps failing is tried less and less often."""
    m = w.machine
    w.walks += 1
    for index in range(len(w.failures)):
        if (w.walks + index) % (1 << 2 * min(w.failures[index], 3)) == 0 and not exhausted(
            w.budget
        ):
            m.operations_run = 0
            w.failures[index] = 0 if _flip(w, 1 + index) else w.failures[index] + 1
            w.budget.spent += 1 + m.operations_run // OPERATIONS_A_STEP
    note_change(m, 0)
    for stage in range(len(m.program.stages)):
        run_stage(m, stage)
