"""One way to nest a circuit's inputs, compiled, with an estimate of the steps that it takes."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from cnftools._circuits.graph import FALSE, TRUE, Graph
from cnftools._circuits.orientation import HIDDEN_INPUT, Circuit
from cnftools._circuits.program import compiled, new_machine
from cnftools._circuits.wiring import CONSTANT, Wiring
from cnftools._runtime.budget import Budget
from cnftools._structures.random import Random
from counters._engines.simulation.linearise import eliminated
from counters._engines.simulation.walk import FOUND, LANE_INPUTS, Walk, estimate_steps
from counters._numbers.reals import Reals, to_limbs

_PROBES, _PROBE_STEPS = 300, 300_000
STEPS_A_NODE = 150  # Python's work to make and place it


class Loops:
    """`weights` are integers by variable: the true literal's, and the false one's."""

    def __init__(
        self,
        circuit: Circuit,
        lanes: list[int],
        outer: list[int],
        unknowns: list[int],
        weights: Mapping[int, tuple[int, int]],
        precision: int,
        budget: Budget,
    ) -> None:
        nested = outer + circuit.variables[circuit.kinds == HIDDEN_INPUT].tolist()
        self.inputs = lanes + nested + unknowns
        self.depth, self.counted_depth, self._precision = len(nested), len(outer), precision
        graph = Graph()
        patterns = [graph.input(0) for _ in range(FOUND)][:LANE_INPUTS]
        literals = patterns[: len(lanes)] + [graph.input(1 + at) for at in range(self.depth)]
        inputs = {v: {CONSTANT: x} for v, x in zip(lanes + nested, literals, strict=True)}
        wiring = Wiring(graph, circuit, inputs | {v: {CONSTANT: FALSE, v: TRUE} for v in unknowns})
        wires = wiring.checks()
        solved = eliminated(graph, [wire for wire in wires if len(wire) > 1], unknowns)
        checks = [unused ^ 1 for unused in patterns[len(lanes) :]] + solved.consistent
        checks += [wire[CONSTANT] for wire in wires if len(wire) == 1]
        # Those that all lanes agree on come first, so that lanes share their product.
        first = sorted(weights, key=lambda variable: variable not in outer)
        weighted = [wiring.wires[variable][CONSTANT] for variable in first] + solved.has_pivot
        pairs = [weights[variable] for variable in first] + [(1, 2)] * len(unknowns)
        self._numbers = [to_limbs(weight) for pair in pairs for weight in pair]
        outputs = weighted + literals + solved.solution
        self.program = compiled(graph, self.depth, checks, outputs)
        budget.spent += STEPS_A_NODE * len(graph.levels)
        walk, _ = self.new_walk()
        walk.budget = Budget(_PROBE_STEPS)
        self.steps = estimate_steps(walk, Random(), np.zeros(self.depth + 1), _PROBES)
        self.steps = math.inf if math.isnan(self.steps) else self.steps
        budget.spent += walk.budget.spent

    def is_weighted(self) -> bool:
        return bool(self._numbers)

    def new_walk(self) -> tuple[Walk, NDArray[np.uint8]]:
        """Also its machine's values, as bytes."""
        machine, values = new_machine(self.program)
        bits = np.arange(1 << LANE_INPUTS) >> np.arange(LANE_INPUTS)[:, None] & 1
        values[1:FOUND] = np.packbits(bits, axis=1)
        walk = Walk(
            machine=machine,
            depth=self.depth,
            counted_depth=self.counted_depth,
            tried=np.zeros(self.depth + 1),
            weights=[word for number in self._numbers for word in number],
            weight_starts=np.cumsum([0, *map(len, self._numbers)]),
            arithmetic=Reals(precision=self._precision),
        )
        return walk, values

    def model_in(self, values: NDArray[np.uint8]) -> list[int]:
        """The inputs' literals, for a walk that stopped at a model."""
        lane = np.unpackbits(values[FOUND]).argmax()
        outputs = self.program.outputs.array()[len(self._numbers) // 2 :]
        bits = np.unpackbits(values[outputs >> 1], axis=1)[:, lane] ^ outputs & 1
        return [v if bit else -v for v, bit in zip(self.inputs, bits.tolist(), strict=True)]
