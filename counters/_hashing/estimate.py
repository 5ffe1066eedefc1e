"""Runs a hashing scheme: exact if the count is small, else the median of its rounds."""

import contextlib
import copy
import functools
import math
import statistics
import time
import warnings
from collections.abc import Callable, Generator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from barbet._bird import Inprocessing
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula, counted_variables, has_empty_clause
from counters._hashing import schemes
from counters._hashing.cells import BirdCells, Cells, CmsCells
from counters._hashing.dnf_cells import DnfCells
from counters._hashing.exact_turns import ExactTurns
from counters._hashing.hash import Hash
from counters._hashing.parts import components, conjunction, without_free_variables
from counters._hashing.schemes import Scheme
from counters._methods import METHODS
from counters._options import Request
from counters._preparation import prepared, refuse_weights
from counters._processes.workers import Workers
from counters._result import Count, Interrupted
from counters._weighted.tilted_cells import TiltedCells
from preprocess._inprocess import inprocess
from preprocess._presets.hashing import for_hashing

# Hashing must search 2^k assignments for each model where one in 2^k is a model. So a part is
# tried exactly: briefly always, and at length if it is both wide and sparse.
_BRIEF_STEPS, _LONG_STEPS = 200_000, 50_000_000
_WIDE, _SPARSE_BITS, _WIDEST_TO_SAMPLE = 100, 12, 2000
_MOST_PARTS = 2000
_SAMPLING_KEY = 1 << 31  # no round has this number, so the choice is independent of them
_WORTH_THREADS = 0.003  # seconds of preparation


class RoundError(BarbetError):
    """A round failed elsewhere. Those that finished still count."""


class Round(NamedTuple):
    estimate: Fraction | int | None
    solver_calls: int


class Rounds:
    """Runs any round by its number. A copy, for another thread or process, has its own cells."""

    def __init__(self, formula: Formula, request: Request, is_dnf: bool) -> None:
        self.request, self.is_dnf = request, is_dnf
        self.is_quick = False  # a round takes less time than loading another solver
        width = len(counted_variables(formula))
        scheme = getattr(schemes, METHODS[request.method].scheme)
        self.scheme: Scheme = scheme(request.epsilon, request.delta, width)
        copies = self.scheme.copies
        self.formula = formula if formula.weights else conjunction([formula] * copies)
        self._cells: Cells | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "scheme": copy.copy(self.scheme), "_cells": None}

    @property
    def cells(self) -> Cells:
        if self._cells is None:
            formula = self.formula
            self._cells = DnfCells(formula) if self.is_dnf else _cells_of(formula, self.request)
        return self._cells

    def __call__(self, index: int) -> Round:
        before = self.cells.solver_calls
        estimate = self.scheme.run_round(self.cells, (self.request.seed, index))
        return Round(estimate, self.cells.solver_calls - before)


Spread = Callable[[Rounds], Generator[Round, None, None]]


def count_by_hashing(formula: Formula, request: Request) -> Count:
    refuse_weights(formula)
    return estimate(prepared(formula, for_hashing, request), request, spread=spread_of(request))


def spread_of(request: Request) -> Spread | None:
    if not request.scheduler:
        return None
    from counters._processes.cluster import on_cluster

    return functools.partial(on_cluster, request.scheduler)


def estimate(
    formula: Formula,
    request: Request,
    *,
    is_dnf: bool = False,
    counts_parts: bool = True,
    spread: Spread | None = None,
    weight: Fraction | None = None,
) -> Count:
    """If `is_dnf`, its clauses are cubes and all variables counted.

    With a `weight`, the result is multiplied by that and is not made whole. Only then may the
    formula have weights, such as `TiltedCells` takes.
    """
    formula, free = without_free_variables(formula)
    factor, turns, engine = 1 << free, None, "listing"
    if counts_parts and request.method == "approx" and not is_dnf:
        formula, known, turns = _without_easy_parts(formula, request)
        factor, engine = factor * known, engine if turns else "search"

    def scaled(number: Fraction | int) -> Fraction | int:
        return round(number * factor) if weight is None else number * factor * weight

    rounds = Rounds(formula, request, is_dnf)
    scheme, cells, found = rounds.scheme, rounds.cells, None
    with (
        turns.beside(cells) if turns and isinstance(cells, BirdCells) else contextlib.nullcontext()
    ):
        found = _count_if_few(rounds) if factor else 0
    if turns and found is None:
        found, engine = turns.count, turns.engine
    if found is not None:
        return Count(
            value=scaled(found),
            exact=True,
            satisfiable=found > 0,
            method=request.method,
            engine=engine,
            solver_calls=cells.solver_calls,
        )
    calls = rounds.cells.solver_calls
    results = (
        spread(rounds) if spread else on_this_machine(rounds, range(scheme.rounds), request.jobs)
    )
    finished = [Round(None, calls)]
    try:
        with contextlib.closing(results):
            finished.extend(results)
    except (TimeoutError, MemoryError, ChildProcessError, RoundError, KeyboardInterrupt) as stop:
        if all(result.estimate is None for result in finished):
            raise
        if isinstance(stop, KeyboardInterrupt):
            raise Interrupted(_median(finished, rounds, scaled)) from None
        if not isinstance(stop, TimeoutError):
            cause = str(stop) or "out of memory"
            warnings.warn(f"a round failed ({cause}), so delta is higher", stacklevel=2)
    return _median(finished, rounds, scaled)


def _count_if_few(rounds: Rounds) -> Fraction | int | None:
    """Otherwise get ready for the rounds."""
    scheme, request = rounds.scheme, rounds.request
    limit = scheme.threshold if scheme.width else 2
    if (found := rounds.cells.count(_no_rows(scheme.width), limit)) < limit:
        return found
    start = time.perf_counter()
    scheme.prepare(rounds.cells, (request.seed, scheme.rounds))
    rounds.is_quick = request.method == "approx" and time.perf_counter() - start < _WORTH_THREADS
    return None


def _no_rows(width: int) -> Any:
    return np.zeros((0, width + 1), np.bool_)


def _cells_of(formula: Formula, request: Request) -> Cells:
    method, options = METHODS[request.method], request.hashing
    if options.oracle == "cms" and not formula.weights:
        return CmsCells(formula, inprocesses=method.blasts)
    cut = options.cut if method.blasts else None
    cells = BirdCells(formula, Inprocessing(inprocess, method.first_conflicts, cut))
    return TiltedCells(formula, cells) if formula.weights else cells


def _without_easy_parts(
    formula: Formula, request: Request
) -> tuple[Formula, int, ExactTurns | None]:
    """The components that need hashing, the others' product, and the hard ones' counter."""
    if has_empty_clause(formula):
        return formula, 0, None
    hard, product, unfinished = [Formula()], 1, None
    for part in components(formula, _MOST_PARTS):
        turns = ExactTurns(part, request.seed)
        if turns.run(_BRIEF_STEPS) is None and _is_wide_and_sparse(part, request):
            turns.run(_LONG_STEPS)
        if turns.count is None:
            hard.append(part)
            unfinished = turns
        else:
            product *= turns.count
    formula = conjunction(hard)
    return formula, product, ExactTurns(formula, request.seed) if len(hard) > 2 else unfinished


def _is_wide_and_sparse(part: Formula, request: Request) -> bool:
    width = len(counted_variables(part))
    if not _WIDE <= width <= _WIDEST_TO_SAMPLE:
        return width >= _WIDE
    sample = Hash(width, (request.seed, _SAMPLING_KEY)).prefix(width - _SPARSE_BITS)
    return not _cells_of(part, request).count(sample, 1)


def on_this_machine(rounds: Rounds, indices: range, jobs: int) -> Generator[Round, None, None]:
    jobs = 1 if rounds.is_quick else max(1, min(jobs, len(indices)))

    if jobs == 1:
        yield from map(rounds, indices)
        return
    copies = [rounds, *(copy.copy(rounds) for _ in range(1, jobs))]
    shares = (functools.partial(map, copies[job], indices[job::jobs]) for job in range(jobs))
    with Workers[Round](shares) as workers:
        yield from workers


def _median(
    results: list[Round], rounds: Rounds, scaled: Callable[[Fraction | int], Fraction | int]
) -> Count:
    """The first result is no round, but the calls made before them."""
    scheme, finished, delta = rounds.scheme, len(results) - 1, rounds.request.delta
    estimates = [result.estimate for result in results if result.estimate is not None]
    if not estimates:
        raise BarbetError("no round found a small cell: try another seed or method")
    if finished < scheme.rounds:
        delta = scheme.failure.of_median(scheme.rounds, finished) if scheme.failure else 1.0
    return Count(
        value=scaled(_root(statistics.median_low(estimates), scheme.copies)),
        exact=False,
        satisfiable=True,
        epsilon=scheme.epsilon,
        delta=delta,
        method=rounds.request.method,
        engine="hashing",
        rounds=finished,
        solver_calls=sum(result.solver_calls for result in results),
    )


def _root(number: Fraction | int, degree: int) -> Fraction | int:
    if degree == 1:
        return number
    whole, fraction = divmod(math.log2(number) / degree, 1)
    return Fraction(2**fraction) * (1 << int(whole))
