"""Follows XORs along a DRAT or FRAT proof."""

import contextlib
import os
import shutil
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from cnftools._errors import BarbetError, DimacsWarning
from cnftools._formula.formula import Formula, assemble, with_rows
from cnftools._formula.journal import FIXED
from cnftools._formula.rows import Mask, RowBuffer, Rows
from cnftools._formula.xor_clauses import DEFAULT_CUT
from cnftools._io.solvers.drat import DELETION, Proof
from preprocess._mangling.analysis import Analysis
from preprocess._mangling.departures import Departures
from preprocess._mangling.doubts import refuse_unless_relaxed
from preprocess._mangling.followed import with_lines_blasted
from preprocess._mangling.trace.breaks import first_breaks
from preprocess._mangling.trace.live import Live, export, replay
from preprocess._mangling.trace.watch import Watch, load, watch_steps

DEFAULT_POINTS = 20
_POINTS_RESTORED_IN_FULL = 4  # more share as many steps, but for the last
_SHARE_OF_STEPS = 1 / 20  # for each point, since they are many
_TOO_MANY_STRAYS = 0.05  # of the deletions

Source = str | os.PathLike[str] | IO[bytes]


def follow_trace(
    formula: Formula,
    trace: Source,
    *,
    points: int = DEFAULT_POINTS,
    cut: int = DEFAULT_CUT,
    max_size: int | None = None,
    effort: float = 1,
    on_stage: Callable[[str], object] = str,
    relaxed: bool = False,
) -> Analysis:
    """The solver read the formula with its `x` lines blasted."""
    followed = with_lines_blasted(formula, max_size, cut)
    analysis = Analysis(followed, max_size, effort * _SHARE_OF_STEPS)
    with _rereadable(trace) as proof:
        watched = followed.clauses.distinct()
        watch = _watched(followed.start.clauses, watched, proof(), relaxed)
        analysis.breaks = first_breaks(followed, watched, watch)
        variables, total = watch.variables.array(), watch.step
        del watch
        analysis.add_stage("before", followed.start, analysis.departures, step=0)
        stops = sorted({-(-total * point // points) for point in range(1, points + 1)} - {0})
        for step, stage in _formulas_at(stops, followed.start.clauses, proof()):
            on_stage(name := f"step {step}")
            record, is_leaving = _record_at(step, variables)
            share = 1 if step == total else min(_POINTS_RESTORED_IN_FULL / points, 1)
            analysis.add_stage(
                name, stage, record, step=step, is_leaving=is_leaving, restoring=share
            )
    return analysis


@contextlib.contextmanager
def _rereadable(trace: Source) -> Iterator[Callable[[], Proof]]:
    """A pipe goes to a temporary file first, since the points depend on its length."""
    with contextlib.ExitStack() as stack:
        file: IO[bytes]
        if trace == "-":
            file, name = sys.stdin.buffer, "standard input"
        elif isinstance(trace, str | os.PathLike):
            file, name = stack.enter_context(open(trace, "rb")), os.fspath(trace)
        elif hasattr(trace, "read") and isinstance(trace.read(0), bytes):
            file, name = trace, str(getattr(trace, "name", "the trace"))
        else:
            raise BarbetError("trace should be a path, or a file that is open for bytes")
        if not file.seekable():
            shutil.copyfileobj(file, copy := stack.enter_context(tempfile.TemporaryFile()))
            (file := copy).seek(0)
        start = file.tell()

        def proof() -> Proof:
            file.seek(start)
            return Proof(file.read, name)

        yield proof


def _watched(clauses: Rows, watched: Rows, proof: Proof, relaxed: bool) -> Watch:
    watch, deletions = Watch(), 0
    load(watch, RowBuffer.reading(clauses), RowBuffer.reading(watched))
    for steps in proof:
        watch_steps(watch, RowBuffer.reading(steps.rows), steps.kinds)
        deletions += int(np.count_nonzero(steps.kinds & DELETION))
    if proof.is_cut_off:
        _warn(f"the trace ends within step {proof.steps + 1}, which is left out")
    elif not proof.steps:
        _warn("the trace has no step")
    if watch.strays > _TOO_MANY_STRAYS * min(deletions, len(clauses)):
        cause = f"the trace deletes {watch.strays} clauses that are not there"
        refuse_unless_relaxed(f"{cause}, and so seems to be another formula's", relaxed)
    return watch


def _warn(message: str) -> None:
    warnings.warn(message, DimacsWarning, stacklevel=2)


def _formulas_at(stops: list[int], start: Rows, proof: Proof) -> Iterator[tuple[int, Formula]]:
    live, stops, done = Live(), stops[::-1], 0
    replay(live, RowBuffer.reading(start), np.zeros(len(start), np.int8), 0, len(start))
    live.is_loaded = True
    for rows, kinds in proof:
        steps, at = (RowBuffer.reading(rows), kinds), 0
        while stops and stops[-1] <= done + len(rows):
            replay(live, *steps, at, at := stops[-1] - done)
            export(live, clauses := RowBuffer(), xors := RowBuffer())
            bare = assemble(num_vars=max(len(live.marks) // 2 - 1, 0))
            yield stops.pop(), with_rows(bare, clauses, xors)
        replay(live, *steps, at, len(rows))
        done += len(rows)


def _record_at(step: int, variables: NDArray[Any]) -> tuple[Departures, Mask]:
    """What has happened by then, and which variables are in the middle of leaving."""
    kinds, losses = variables["kind"], variables["first_loss"]
    has_left = (kinds > 0) & (variables["left"] <= step)
    is_leaving = (kinds > FIXED) & ~has_left & (losses > 0) & (losses <= step)
    known = np.where(has_left | is_leaving, kinds, 0).astype(np.int8)
    return Departures(known, variables["literal"].astype(np.int32)), is_leaving
