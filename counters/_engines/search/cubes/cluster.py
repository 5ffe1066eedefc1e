"""Cubes on a Dask cluster.

A task counts its cube for a few seconds. If that is not enough, it sends back what it has counted
and the cubes that remain, so a worker that dies loses one such stint.
"""

import contextlib
import dataclasses
import functools
import time
from typing import Any, NamedTuple

from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula
from cnftools._runtime.machine import container_megabytes
from counters._cluster.client import (
    connected,
    failure_of,
    finished,
    killed_its_workers,
    worker_megabytes,
)
from counters._cluster.release import on_same_release
from counters._engines.search.counter import ExactCounter
from counters._engines.search.cubes.ledger import Ledger, Task
from counters._engines.search.cubes.peeling import Cube, Peel, peel
from counters._numbers.tally import Tally
from counters._options import ExactOptions, Request

_MOST_PEELS, _LEAST_SHARE = 32, 1 / 32  # of the stint, in a component that is peeled
_RECOUNT_SECONDS = 2.0
_USABLE = 0.7  # of a worker's limit: at 0.8 Dask pauses it, and at 0.95 kills it
_MOST_SHRINKS, _MOST_TURNS = 2, 4


class _Stint(NamedTuple):
    tally: Tally | None
    peels: list[Peel]
    effort: list[int]


class _Bench:
    """A worker's counters, whose caches last from task to task. Dask drops it with the client."""

    def __init__(self, formula: Formula, request: Request, shrinks: int = 0) -> None:
        self._arguments = formula, request, shrinks
        self._idle: list[ExactCounter] = []

    def __reduce__(self) -> tuple[Any, ...]:
        return _Bench, self._arguments

    def shrunk(self) -> "_Bench | None":
        """With a quarter of the cache, unless that has been tried enough."""
        formula, request, shrinks = self._arguments
        return _Bench(formula, request, shrinks + 1) if shrinks < _MOST_SHRINKS else None

    @functools.cached_property
    def _options(self) -> ExactOptions:
        """The caches get half of the worker's room, since a table that grows is held twice."""
        import distributed

        _, request, shrinks = self._arguments
        in_use = distributed.get_worker().monitor.get_process_memory() / 2**20
        room = _USABLE * min(worker_megabytes(), container_megabytes()) - in_use
        return dataclasses.replace(
            request.exact, memory=min(request.exact.memory, max(room / 2, 1)) / 4**shrinks
        )

    def _counter(self) -> ExactCounter:
        with contextlib.suppress(IndexError):
            return self._idle.pop()
        import distributed

        threads = distributed.get_worker().state.nthreads
        formula, request, _ = self._arguments
        counter = ExactCounter(
            formula,
            self._options,
            request.seed,
            rational=request.rational,
            memory_share=1 / threads,
        )
        counter.ready_for_cubes()
        return counter

    def count(self, cube: Cube, steps: int) -> _Stint:
        counter, tally = self._counter(), None
        before, peels = counter.effort(), list[Peel]()
        counter.take_up(*cube)
        while not peels and not (tally := counter.advance(steps)):
            least = int(_LEAST_SHARE * steps)
            while len(peels) < _MOST_PEELS and (peeled := peel(counter.state, least)):
                peels.append(peeled)
        effort = [now - old for now, old in zip(counter.effort(), before, strict=True)]
        self._idle.append(counter)
        return _Stint(tally, peels, effort)


def _count(bench: _Bench, cube: list[Any], steps: int) -> _Stint:
    return bench.count(Cube(*cube), steps)


class Cluster:
    """It is connected until it is closed."""

    def __init__(
        self, request: Request, ledger: Ledger, formula: Formula, stints: tuple[int, int]
    ) -> None:
        self._address, self._ledger, self._stints = str(request.scheduler), ledger, stints
        self._tasks: dict[Any, tuple[Task, _Bench]] = {}
        self._threads, self._next_recount = 1, 0.0
        with contextlib.ExitStack() as stack:
            self._client = stack.enter_context(connected(self._address))
            self._share(_Bench(formula, request))
            self._connection = stack.pop_all()

    def close(self) -> None:
        self._connection.close()

    def _share(self, bench: _Bench) -> None:
        """A result, unlike scattered data, is made again if its workers die."""
        self._bench, self._shared_bench = bench, self._client.submit(_same, bench, pure=False)

    def work(self, steps: int) -> int:
        """Hand out cubes, and take in what has come or wait a moment.

        It reports a few turns' steps at most, since its rivals have only this machine.
        """
        if self._client.status != "running":
            raise BarbetError(f"lost the scheduler at {self._address}")
        self._hand_out()
        before = self._ledger.steps
        for future in finished(set(self._tasks)):
            self._take_in(*self._tasks.pop(future), future)
        return min(self._ledger.steps - before, _MOST_TURNS * steps)

    def _hand_out(self) -> None:
        if time.monotonic() > self._next_recount:
            self._threads = max(sum(self._client.nthreads().values()), 1)
            self._next_recount = time.monotonic() + _RECOUNT_SECONDS
        is_scarce = len(self._tasks) + len(self._ledger.waiting) < self._threads
        steps = self._stints[not is_scarce]
        while len(self._tasks) < 2 * self._threads and (task := self._ledger.take()):
            future = self._client.submit(
                on_same_release(_count), self._shared_bench, [*task.cube], steps, pure=False
            )
            self._tasks[future] = task, self._bench

    def _take_in(self, task: Task, bench: _Bench, future: Any) -> None:
        try:
            stint: _Stint = future.result()
        except MemoryError:
            raise
        except Exception as error:
            cause = (
                f"a cube failed on the cluster: {failure_of(error, self._client, self._address)}"
            )
            if not killed_its_workers(error):
                raise BarbetError(cause) from None
            if bench is self._bench:
                if not (smaller := bench.shrunk()):
                    raise MemoryError(cause) from None
                self._share(smaller)
            self._ledger.put_back(task)
            return
        self._ledger.note_effort(*stint.effort)
        if stint.tally:
            self._ledger.finish(task, stint.tally)
            return
        for peeled in stint.peels:
            self._ledger.split(task, peeled)
        self._ledger.put_back(task)


def _same(bench: _Bench) -> _Bench:
    return bench
