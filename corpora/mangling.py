"""What each recovery method finds after each pass: `python -m corpora.mangling PATH...`.

Three hash XORs are planted in each file. CaDiCaL is run too if it is installed.
"""

import shutil
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import cnftools
from barbet._cli.batch.plan import formula_files
from cnftools import Formula
from preprocess._mangling.analysis import Stage
from preprocess._mangling.own_passes import DEFAULT_PASSES, follow_passes
from preprocess._mangling.snapshots.follow import Snapshot, follow_snapshots

_CUTS, _PLANTED = (3, 4, 5, 6), 3


def _after_cadical(blasted: Formula, max_size: int) -> Stage:
    with tempfile.TemporaryDirectory() as folder:
        before, after = Path(folder, "before.cnf"), Path(folder, "after.cnf")
        cnftools.write(blasted, before)
        command = ["cadical", "-P3", "-c", "0", "-o", str(after), str(before)]
        subprocess.run(command, stdout=subprocess.DEVNULL, check=False)
        snapshot = Snapshot("CaDiCaL", cnftools.read(after))
        return follow_snapshots(blasted, [snapshot], max_size=max_size).stages[-1]


def _ranks(formulas: list[Formula], cut: int) -> list[Counter[str]]:
    totals = [Counter[str]() for _ in range(len(DEFAULT_PASSES) + 2)]
    for formula in formulas:
        analysis = follow_passes(formula, cut=cut, max_size=max(cut, 5), plant=_PLANTED)
        stages = analysis.stages
        if shutil.which("cadical"):
            stages.append(_after_cadical(analysis.followed.start, max(cut, 5)))
        for total, stage in zip(totals, stages, strict=False):
            total.update(stage.rank, partial=not stage.basis_is_complete)
    return totals


def main() -> None:
    warnings.simplefilter("ignore")
    formulas = [cnftools.read(file) for file in formula_files(sys.argv[1:])]
    columns = [_ranks(formulas, cut) for cut in _CUTS]
    print("| after | " + " | ".join(f"cut {cut}" for cut in _CUTS) + " |\n" + "| --- " * 5 + "|")
    for name, *totals in zip(["blast", *DEFAULT_PASSES, "CaDiCaL"], *columns, strict=True):
        cells = (
            f"{t['heule']} / {t['barbet']} / {t['complete']}{'+' * (t['partial'] > 0)}"
            for t in totals
        )
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
