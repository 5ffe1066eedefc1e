"""`python -m corpora.timing.vectors`: simulation and Gauss-Jordan on each set of instructions."""

import os
import random
import subprocess
import sys
import time

import numpy as np

from cnftools import Formula
from cnftools._formula.roles import roles_of
from cnftools._kernels.instruction_sets import usable_sets
from cnftools._runtime.budget import UNLIMITED, Budget
from corpora import xor_families
from counters._engines.simulation.simulation import Simulation
from preprocess._xors.reduced_xors import NEEDED_COUNTED, reduced_xors

_LANES, _REPEATS = 512, 3


def _simulate(formula: Formula) -> tuple[float, float]:
    """Seconds, and gate evaluations a second."""
    simulation = Simulation.planned(formula, Budget(UNLIMITED))
    assert simulation
    start = time.perf_counter()
    simulation.advance()
    seconds = time.perf_counter() - start
    [runner] = simulation._runners
    return seconds, _LANES * runner.walk.machine.operations_run / seconds


def _eliminate(formula: Formula) -> float:
    ranks = np.full(formula.num_vars + 1, NEEDED_COUNTED, np.int8)
    start = time.perf_counter()
    reduced_xors(formula.xors, ranks, roles_of(formula), Budget())
    return time.perf_counter() - start


def _row() -> str:
    rng, cells = random.Random(1), [os.environ["BARBET_VECTORS"]]
    for formula in (
        xor_families.planted_quadratic_system(32, 64, seed=1),
        xor_families.toy_cipher(24, 16, 24, seed=1).formula,
    ):
        seconds, rate = min(_simulate(formula) for _ in range(_REPEATS))
        cells += [f"{seconds:.2f} s", f"{rate / 1e9:.0f}"]
    system = Formula(xors=[rng.sample(range(1, 12_001), 30) for _ in range(6000)])
    cells.append(f"{min(_eliminate(system) for _ in range(_REPEATS)):.2f} s")
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    if sys.argv[1:] == ["row"]:
        print(_row())
    else:
        print("| instructions | quadratic | 10⁹ gates/s | cipher | 10⁹ gates/s | Gauss-Jordan |")
        print("| --- " * 6 + "|", flush=True)
        for name in usable_sets():
            command = [sys.executable, "-m", "corpora.timing.vectors", "row"]
            subprocess.run(command, env=os.environ | {"BARBET_VECTORS": name}, check=True)
