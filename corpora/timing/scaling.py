"""How time and memory grow with the size of a formula: `python -m corpora.timing.scaling`."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import cnftools
from barbet import blast
from cnftools._formula.formula import Formula, assemble, changed, with_rows
from cnftools._formula.rows import RowBuffer, Rows, Variables

_SIZES = 200_000, 2_000_000


def _random_rows(rng: np.random.Generator, count: int, width: int, num_vars: int) -> Variables:
    signs = rng.choice(np.array([1, -1], np.int32), (count, width))
    return np.asarray(rng.integers(1, num_vars + 1, (count, width)) * signs, np.int32)


def _formula(num_vars: int, clauses: Rows, xors: Rows) -> Formula:
    return with_rows(
        assemble(num_vars=num_vars), RowBuffer.copying(clauses), RowBuffer.copying(xors)
    )


def planted_xors(rng: np.random.Generator, size: int) -> Formula:
    """Shuffled: the eight clauses of each XOR, and two others."""
    num_vars = 3 * size // 10
    clauses = Rows.of_table(_random_rows(rng, size // 5, 3, num_vars))
    xors = Rows.of_table(_random_rows(rng, size // 10, 4, num_vars))
    formula = blast(_formula(num_vars, clauses, xors))
    return changed(formula, clauses=formula.clauses.at(rng.permutation(len(formula.clauses))))


def hub(rng: np.random.Generator, size: int) -> Formula:
    """One variable is in half of the clauses."""
    table = _random_rows(rng, size, 3, size // 3)
    table[::2, 0] = np.sign(table[::2, 0])
    return _formula(size // 3, Rows.of_table(table), Rows.of([]))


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
    return _formula(inputs + gates, clauses, Rows.of([]))


def _write(kind: Callable[[np.random.Generator, int], Formula], size: int, path: Path) -> None:
    cnftools.write(kind(np.random.default_rng(1), size), path)


def _measure(command: str, path: Path) -> tuple[float, float]:
    """Seconds, and peak megabytes."""
    start = time.perf_counter()
    arguments = [sys.executable, "-m", "barbet_cli", command, str(path)]
    with subprocess.Popen(arguments, stdout=subprocess.DEVNULL) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise RuntimeError(f"barbet {command} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def main() -> None:
    print("| formula | command | 200,000 clauses | 2,000,000 clauses | ratio | peak memory |")
    print("| --- " * 6 + "|")
    kinds: list[Callable[[np.random.Generator, int], Formula]] = [planted_xors, hub, circuit]
    with tempfile.TemporaryDirectory() as folder:
        for kind in kinds:
            paths = [Path(folder, f"{size}.cnf") for size in _SIZES]
            for size, path in zip(_SIZES, paths, strict=True):
                # A child's peak memory starts at its parent's, so this process stays small.
                with ProcessPoolExecutor(1) as pool:
                    pool.submit(_write, kind, size, path).result()
            for command in "recover", "subsume", "preprocess":
                (small, _), (large, peak) = (_measure(command, path) for path in paths)
                figures = f"{small:.2f} s | {large:.2f} s | {large / small:.1f} | {peak:.0f} MB"
                print(
                    f"| {kind.__name__.replace('_', ' ')} | `{command}` | {figures} |", flush=True
                )


if __name__ == "__main__":
    main()
