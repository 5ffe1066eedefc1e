"""Has cake_lpr, whose machine code is proved correct, check a derivation too."""

import os
import warnings
from pathlib import Path

import numpy as np

from cnftools._formula.rows import Mask, Rows
from cnftools._io.text.row_lines import row_lines
from cnftools._runtime.program import run_program, scratch_folder
from preprocess._checker.steps import StepReader

_ACCEPTS = b"s VERIFIED TRANSFORMATION"


def derive_twice(
    reader: StepReader,
    cake_lpr: str | os.PathLike[str],
    premises: Rows,
    is_protected: Mask,
    goals: Rows | None,
) -> Rows:
    with scratch_folder() as folder:
        paths = [folder / name for name in ("premises.cnf", "lines.lrat", "derived.cnf")]
        with paths[1].open("wb") as lines:
            derived = reader.derive(premises, is_protected, goals, lines.write)
        if reader.has_sums:
            warnings.warn(
                f"{reader.place}: cake_lpr cannot check this derivation, which adds up dense XORs",
                stacklevel=1,
            )
            return derived
        _write(premises, paths[0])
        _write(derived, paths[2])
        ending = run_program([os.fspath(cake_lpr), *map(str, paths)], folder)
    if _ACCEPTS not in ending.output.splitlines():
        reader.fail(f"cake_lpr does not accept the derivation: {ending.told('it')}")
    return derived


def _write(clauses: Rows, path: Path) -> None:
    with path.open("wb") as file:
        file.write(b"p cnf %d %d\n" % (np.abs(clauses.literals).max(initial=0), len(clauses)))
        file.writelines(row_lines(clauses, b""))
