"""A thread that takes turns at something for as long as a core is idle."""

import threading
import time
from collections.abc import Callable, Iterator
from typing import Generic, Self

from cnftools._budget import check_time, metered
from counters._processes.workers import Result, Workers

_NAP_SECONDS = 0.01


class SpareCore(Generic[Result]):
    """It calls `take_turn` until that has a result, from the first time that one is asked for."""

    def __init__(self, take_turn: Callable[[], Result | None]) -> None:
        self._take_turn, self._workers = take_turn, Workers([self._take_turns])
        self._may_run, self._is_over = threading.Event(), False

    def __enter__(self) -> Self:
        self._workers.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def stop(self) -> None:
        """At once, which may leave a turn half done."""
        self.finish()
        self._workers.__exit__()

    def finish(self) -> None:
        """After the turn that is under way, which `result` then waits for."""
        self._is_over = True
        self._may_run.set()

    def result(self, *, pauses: bool) -> Result | None:
        """If there is one yet. Raises what a turn raised."""
        if self._is_over:
            return next(iter(self._workers), None)
        if pauses:
            self._may_run.clear()
        else:
            self._may_run.set()
        return next(iter(self._workers.receive()), None) if self._workers.ready(0) else None

    def _take_turns(self) -> Iterator[Result]:
        with metered() as steps_since:
            while self._may_run.wait() and not self._is_over:
                if result := self._take_turn():
                    yield result
                    return
                if not steps_since():
                    check_time()
                    time.sleep(_NAP_SECONDS)
