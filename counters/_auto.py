"""Races the exact counter, in this process, against the hashing one in a child."""

import dataclasses
import time

from cnftools._budget import time_limit
from cnftools._formula import Formula
from counters._exact.counter import ExactCounter
from counters._hashing import estimate
from counters._result import Count, Interrupted
from counters._settings import Request
from counters._workers import Worker, ready, started

_HEAD_START, _SLICE = 500_000, 500_000  # steps
_GRACE, _LEAST_GRACE = 0.2, 0.05  # of the time that the estimate took; seconds
_WIND_UP = 0.5  # seconds for the child to send what it has


def race(formula: Formula, request: Request) -> Count:
    """The estimate wins only if the exact count does not come about as soon."""
    start, exact = time.monotonic(), ExactCounter(formula, request.exact, request.seed)
    if result := exact.run(_HEAD_START):
        return result
    hashing = dataclasses.replace(request, method="approx", jobs=max(1, request.jobs - 1))

    def estimated() -> list[Count]:
        try:
            return [estimate(formula, hashing, counts_parts=False)]
        except Interrupted as stop:
            return [stop.count]

    with started([estimated]) as [worker]:
        try:
            result = _count_until_ready(exact, worker, takes_turns=request.jobs == 1)
        except KeyboardInterrupt:
            worker.interrupt()
            if partial := _partial_estimate(worker):
                raise Interrupted(partial) from None
            raise
        except TimeoutError:
            if partial := _partial_estimate(worker):
                return partial
            raise
        if result:
            return result
        [result] = worker.receive()
    return result if result.exact else _within_grace(exact, time.monotonic() - start) or result


def _count_until_ready(
    exact: ExactCounter, worker: Worker[Count], takes_turns: bool
) -> Count | None:
    """Return the exact count, or None once the worker has something or is the only hope."""
    turn = 0.0
    while not ready([worker], turn):
        start = time.monotonic()
        try:
            with worker.paused(takes_turns):
                if result := exact.run(_SLICE):
                    return result
        except MemoryError:
            return None
        turn = (time.monotonic() - start) * takes_turns
    return None


def _within_grace(exact: ExactCounter, seconds_so_far: float) -> Count | None:
    grace = max(_LEAST_GRACE, _GRACE * seconds_so_far)
    try:
        with time_limit(grace):
            return exact.run()
    except (TimeoutError, MemoryError):
        return None


def _partial_estimate(worker: Worker[Count]) -> Count | None:
    try:
        return worker.receive()[0] if ready([worker], _WIND_UP) else None
    except (TimeoutError, KeyboardInterrupt):
        return None
