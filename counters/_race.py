"""Races the exact counter, in this thread, against the hashing one in another."""

import contextlib
import dataclasses
import time
from collections.abc import Generator

from cnftools._budget import time_limit
from cnftools._formula.formula import Formula
from counters._exactly import Portfolio
from counters._hashing.estimate import Round, Rounds, estimate, on_this_machine
from counters._options import Request
from counters._preparation import prepared
from counters._processes.workers import Workers
from counters._result import Count, Interrupted
from preprocess._presets.hashing import for_hashing

_HEAD_START, _SLICE = 500_000, 500_000  # steps
_GRACE = 0.1  # of the time that the estimate took
_LEAST_GRACE, _MOST_GRACE = 0.05, 0.5  # seconds
_WIND_UP = 0.5  # seconds for hashing to send what it has


def race(exact: Portfolio, request: Request) -> Count:
    """The estimate wins only if the exact count does not come about as soon.

    Each counter preprocesses for its own purpose, since what helps one slows the other.
    """
    start, hashing = time.monotonic(), _Hashing(exact.formula, request)
    with Workers([hashing.run]) as worker:
        try:
            with contextlib.suppress(MemoryError):  # hashing needs much less
                with worker.paused(request.jobs == 1):
                    result = exact.prepare() or exact.run(_HEAD_START)
                if result := result or _count_beside(exact, worker, hashing):
                    return result
            worker.ready()
        except KeyboardInterrupt:
            worker.interrupt()
            if partial := _partial_estimate(worker):
                raise Interrupted(partial) from None
            raise
        except TimeoutError:
            if partial := _partial_estimate(worker):
                return partial
            raise
        try:
            [result] = worker.receive()
        except (MemoryError, ChildProcessError):
            if result := exact.run():
                return result
            raise
    if not result.exact:
        return _exact_within_grace(exact, result, time.monotonic() - start)
    return result


class _Hashing:
    """The worker's side. It leaves a core to the exact counter for a third of its rounds."""

    def __init__(self, formula: Formula, request: Request) -> None:
        self._formula, self.jobs = formula, request.jobs
        self._request = dataclasses.replace(request, method="approx")
        self.takes_all_cores = False

    def run(self) -> list[Count]:
        formula = prepared(self._formula, for_hashing, self._request)
        try:
            return [estimate(formula, self._request, counts_parts=False, spread=self._spread)]
        except Interrupted as stop:
            return [stop.count]

    def _spread(self, rounds: Rounds) -> Generator[Round, None, None]:
        indices, first_jobs = range(rounds.scheme.rounds), max(1, self.jobs - 1)
        first = max(first_jobs, len(indices) // 3)
        yield from on_this_machine(rounds, indices[:first], first_jobs)
        rest = indices[first:]
        self.takes_all_cores = len(rest) >= self.jobs
        yield from on_this_machine(rounds, rest, self.jobs)


def _count_beside(exact: Portfolio, worker: Workers[Count], hashing: _Hashing) -> Count | None:
    """Return the exact count, or None once the worker has something or needs this core."""
    turn, takes_turns = 0.0, hashing.jobs == 1
    while not worker.ready(turn) and not hashing.takes_all_cores:
        start = time.monotonic()
        with worker.paused(takes_turns):
            if result := exact.run(_SLICE):
                return result
        turn = (time.monotonic() - start) * takes_turns
    return None


def _exact_within_grace(exact: Portfolio, estimated: Count, seconds_so_far: float) -> Count:
    grace = min(max(_LEAST_GRACE, _GRACE * seconds_so_far), _MOST_GRACE)
    try:
        with time_limit(grace):
            return exact.run() or estimated
    except (TimeoutError, MemoryError):
        return estimated
    except KeyboardInterrupt:
        raise Interrupted(estimated) from None


def _partial_estimate(worker: Workers[Count]) -> Count | None:
    try:
        return worker.receive()[0] if worker.ready(_WIND_UP) else None
    except (TimeoutError, MemoryError, ChildProcessError, KeyboardInterrupt):
        return None
