"""How time and memory grow with the size of a formula: `python -m corpora.timing.scaling`.

Arguments name the formulas to run. It exits with 1 if ten times the size is over 20 times dearer.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import cnftools
from barbet import blast
from cnftools._formula.formula import Formula, changed
from cnftools._formula.rows import Rows, Variables
from corpora.timing import shapes

Kind = Callable[[np.random.Generator, int], Formula]

_PASSES = "recover", "subsume", "preprocess"
_QUERIES = "count", "sample", "marginals", "solve"
_GROWTH, _DEAREST = 10, 20
_SATISFIABLE = 10


def _random_rows(rng: np.random.Generator, count: int, width: int, num_vars: int) -> Variables:
    signs = rng.choice(np.array([1, -1], np.int32), (count, width))
    return np.asarray(rng.integers(1, num_vars + 1, (count, width)) * signs, np.int32)


def planted_xors(rng: np.random.Generator, size: int) -> Formula:
    """Shuffled: the eight clauses of each XOR, and two others."""
    num_vars = 3 * size // 10
    clauses = Rows.of_table(_random_rows(rng, size // 5, 3, num_vars))
    xors = Rows.of_table(_random_rows(rng, size // 10, 4, num_vars))
    formula = blast(Formula(clauses, xors=xors, num_vars=num_vars))
    return changed(formula, clauses=formula.clauses.at(rng.permutation(len(formula.clauses))))


def hub(rng: np.random.Generator, size: int) -> Formula:
    """One variable is in half of the clauses."""
    table = _random_rows(rng, size, 3, size // 3)
    table[::2, 0] = np.sign(table[::2, 0])
    return Formula(Rows.of_table(table), num_vars=size // 3)


def circuit(rng: np.random.Generator, size: int) -> Formula:
    """AND gates on recent wires, with one wire in a hundred constrained by a clause."""
    inputs, gates = size // 30, size // 3
    outputs = np.arange(inputs + 1, inputs + gates + 1)
    left, right = (
        (outputs - rng.integers(1, inputs, gates)) * rng.choice([1, -1], gates) for _ in range(2)
    )
    binary = np.concatenate([np.stack([-outputs, wire], 1) for wire in (left, right)])
    clauses = Rows.of_table(binary) + Rows.of_table(np.stack([outputs, -left, -right], 1))
    clauses += Rows.of_table(_random_rows(rng, gates // 100, 6, inputs + gates))
    return Formula(clauses, num_vars=inputs + gates)


def _write(kind: Kind, size: int, path: Path) -> None:
    cnftools.write(kind(np.random.default_rng(1), size), path)


def _measure(command: str, path: Path) -> tuple[float, float]:
    """Seconds, and peak megabytes."""
    start = time.perf_counter()
    arguments = [sys.executable, "-m", "barbet", command, str(path)]
    with subprocess.Popen(arguments, stdout=subprocess.DEVNULL) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, _SATISFIABLE):
        raise RuntimeError(f"barbet {command} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


# Each with its smaller size: in clauses for the passes, and in variables for the queries.
_CASES: list[tuple[Kind, int, tuple[str, ...]]] = [
    (planted_xors, 200_000, _PASSES),
    (hub, 200_000, _PASSES),
    (circuit, 200_000, _PASSES),
    (shapes.chain, 20_000, _QUERIES),
    (shapes.one_clause, 20_000, _QUERIES),
    (shapes.small_components, 20_000, _QUERIES),
    (shapes.negative_weight, 2_000, ("count", "marginals", "solve")),  # it has no samples
    (shapes.dense_xors, 2_000, _QUERIES),
]


def _ratios(kind: Kind, size: int, commands: tuple[str, ...], folder: str) -> Iterator[float]:
    """Print a row for each command."""
    paths = {each: Path(folder, f"{each}.cnf") for each in (size, _GROWTH * size)}
    for each, path in paths.items():
        # A child's peak memory starts at its parent's, so this process stays small.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(_write, kind, each, path).result()
    for command in commands:
        (small, low), (large, peak) = (_measure(command, path) for path in paths.values())
        cells = [kind.__name__.replace("_", " "), f"{size:,}", f"`{command}`", f"{small:.2f} s"]
        cells += [f"{large:.2f} s", f"{large / small:.1f}", f"{peak:.0f} MB", f"{peak / low:.1f}"]
        print(f"| {' | '.join(cells)} |", flush=True)
        yield max(large / small, peak / low)


def main() -> None:
    print("| formula | size | command | time | at ten times the size | ratio | memory | ratio |")
    print("| --- " * 8 + "|")
    cases = [case for case in _CASES if case[0].__name__ in (sys.argv[1:] or [case[0].__name__])]
    with tempfile.TemporaryDirectory() as folder:
        dearest = max(ratio for case in cases for ratio in _ratios(*case, folder))
    print(f"at most {dearest:.1f} times dearer at ten times the size")
    sys.exit(dearest > _DEAREST)


if __name__ == "__main__":
    main()
