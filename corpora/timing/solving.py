"""`python -m corpora.timing.solving FILE...`: `barbet solve` beside pycryptosat's first model.

Ours is the whole command's time. pycryptosat's leaves out starting Python and reading.
"""

import subprocess
import sys
import time

import pycryptosat

import cnftools
from cnftools._formula.rows import is_odd

_LIMIT = 20
_STATUSES = {10: True, 20: False}


def _ours(path: str) -> tuple[bool | None, float]:
    start, command = time.perf_counter(), [sys.executable, "-m", "barbet_cli", "solve", path]
    try:
        status = subprocess.run(
            command, capture_output=True, timeout=_LIMIT, check=False
        ).returncode
    except subprocess.TimeoutExpired:
        return None, 2 * _LIMIT
    return _STATUSES[status], time.perf_counter() - start


def _theirs(path: str) -> tuple[bool | None, float]:
    formula, start = cnftools.read(path), time.perf_counter()
    solver = pycryptosat.Solver(time_limit=_LIMIT)
    solver.add_clauses(list(formula.clauses))
    for xor in formula.xors:
        solver.add_xor_clause([*map(abs, xor)], is_odd(xor))
    outcome, seconds = solver.solve()[0], time.perf_counter() - start
    return (None, 2 * _LIMIT) if outcome is None or seconds > _LIMIT else (outcome, seconds)


def main(paths: list[str]) -> None:
    rows = []
    for path in paths:
        rows.append([_ours(path), _theirs(path)])
        print(path, *(f"{outcome} {seconds:.2f} s" for outcome, seconds in rows[-1]), flush=True)
        if {outcome for outcome, _ in rows[-1]} >= {True, False}:
            sys.exit("the two disagree")
    for name, results in zip(("barbet", "pycryptosat"), zip(*rows, strict=True), strict=True):
        solved, par2 = sum(o is not None for o, _ in results), sum(s for _, s in results)
        print(f"{name}: solved {solved} of {len(paths)}, PAR-2 {par2:.1f} s")


if __name__ == "__main__":
    main(sys.argv[1:])
