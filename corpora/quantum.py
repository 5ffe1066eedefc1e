"""Random Clifford+T circuits, and formulas whose count is one of their amplitudes.

As in Quokka#, a model is a path through the computational basis, and each phase is a weighted
variable of its own. `python -m corpora.quantum QUBITS CLIFFORDS TS [SEED]` writes one.
"""

import random
import sys
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import cnftools
from cnftools import Complex, Formula

_ROOT_HALF = Fraction("0.70710678118654752440")
_PHASES = {
    "z": -1,
    "s": Complex(0, 1),
    "sdg": Complex(0, -1),
    "t": Complex(_ROOT_HALF, _ROOT_HALF),
    "tdg": Complex(_ROOT_HALF, -_ROOT_HALF),
}
_CLIFFORDS = ("h", "h", "cx", "cx", "cz", "s", "sdg", "x", "z")


class Gate(NamedTuple):
    name: str
    qubits: tuple[int, ...]  # the control first


def random_circuit(qubits: int, cliffords: int, ts: int, seed: int) -> list[Gate]:
    rng = random.Random(seed)
    names = rng.choices(_CLIFFORDS, k=cliffords) + rng.choices(("t", "tdg"), k=ts)
    rng.shuffle(names)
    return [Gate(name, tuple(rng.sample(range(qubits), 1 + (name[0] == "c")))) for name in names]


def amplitude_formula(circuit: Sequence[Gate], outcome: Sequence[int]) -> Formula:
    """From all zeros to `outcome`, which has a bit for each qubit."""
    wires, last = [*range(1, len(outcome) + 1)], len(outcome)
    clauses, xors, weights = [[-wire] for wire in wires], [], dict[int, Any]()

    def fresh(true: Any = 1, false: Any = 1) -> int:
        nonlocal last
        last += 1
        weights.update({last: true, -last: false})
        return last

    def phase(weight: Any, *inputs: int) -> None:
        output = fresh(weight)
        clauses.extend([[output, *(-x for x in inputs)], *([-output, x] for x in inputs)])

    for name, qubits in circuit:
        inputs, target = [wires[qubit] for qubit in qubits], qubits[-1]
        if name == "h":
            wires[target] = fresh(_ROOT_HALF, _ROOT_HALF)
            phase(-1, *inputs, wires[target])
        elif name == "cx":
            wires[target] = fresh()
            xors.append([-wires[target], *inputs])
        elif name == "x":
            wires[target] = -wires[target]
        else:
            phase(_PHASES[name.removeprefix("c")], *inputs)
    clauses += [[wire if bit else -wire] for wire, bit in zip(wires, outcome, strict=True)]
    return Formula(clauses, xors=xors, num_vars=last, weights=weights)


if __name__ == "__main__":
    size, clifford_count, t_count, chosen_seed = [*map(int, sys.argv[1:]), 1][:4]
    gates = random_circuit(size, clifford_count, t_count, chosen_seed)
    cnftools.write(amplitude_formula(gates, [0] * size))
