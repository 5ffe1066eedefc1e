"""Follows XORs through a series of snapshots."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from cnftools._formula.formula import Formula
from preprocess._mangling.analysis import Analysis, renumbered, with_fresh_numbers
from preprocess._mangling.followed import as_written, with_lines_blasted
from preprocess._mangling.snapshots.extension import noting_extension
from preprocess._mangling.snapshots.numbering import by_map, by_origins


class Snapshot(NamedTuple):
    name: str
    formula: Formula
    numbers: str | os.PathLike[str] | Mapping[int, int] | None = None  # the new for each old one
    extension: str | os.PathLike[str] | None = None


def follow_snapshots(
    before: Formula,
    snapshots: Sequence[Snapshot],
    *,
    cut: int | None = None,
    max_size: int | None = None,
    effort: float = 1,
    on_stage: Callable[[str], object] = str,
    relaxed: bool = False,
) -> Analysis:
    """With a `cut`, the tool read the formula with its `x` lines blasted."""
    followed = with_lines_blasted(before, max_size, cut) if cut else as_written(before, max_size)
    analysis = Analysis(followed, max_size, effort)
    analysis.add_stage("before", followed.start, analysis.departures)
    for name, formula, numbers, extension in snapshots:
        on_stage(name)
        if numbers is None:
            literals = by_origins(followed, formula, name, relaxed)
        else:
            literals = by_map(followed.start, formula, numbers)
        record = analysis.departures
        if extension is not None:
            record = noting_extension(record, extension)
        literals = with_fresh_numbers(literals, max(analysis.formula.num_vars, formula.num_vars))
        analysis.add_stage(name, renumbered(formula, literals), record)
    return analysis
