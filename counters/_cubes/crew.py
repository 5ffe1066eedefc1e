"""Jobs on this machine: the caller's thread and helpers, with one cache among them."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Self

from counters._cubes.job import Job
from counters._cubes.ledger import Ledger, Task
from counters._exact.counter import ExactCounter
from counters._processes.workers import Workers

_STEPS_BETWEEN_LOOKS = 200_000  # at whether another job needs a cube


class Crew:
    """Helpers work for the length of a `with` block, which they cannot be resumed after."""

    def __init__(
        self, counter: ExactCounter, ledger: Ledger, task: Task | None, jobs: int, saves: bool
    ) -> None:
        """`task` is what the counter is in the middle of."""
        self._ledger, self._saves, self._is_alone = ledger, saves, jobs == 1
        self.lead = Job(ledger, lambda: counter, shares=jobs > 1, saves=saves)
        self.lead.task = task
        self._makers = counter.helpers(jobs - 1)

    def __enter__(self) -> Self:
        self._helpers = Workers(self._producer(make) for make in self._makers).__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._helpers.__exit__()

    def _producer(self, make: Callable[[], ExactCounter]) -> Callable[[], Iterator[None]]:
        def help_out() -> Iterator[None]:
            job = Job(self._ledger, make, shares=True, saves=self._saves)
            while not self._ledger.is_done:
                job.work(_STEPS_BETWEEN_LOOKS)
            yield

        return help_out

    def work(self, steps: int) -> None:
        """Return after so many of the caller's steps, or sooner if there is no cube for it."""
        while steps > 0 and not self._ledger.is_done:
            spent = self.lead.work(steps if self._is_alone else min(steps, _STEPS_BETWEEN_LOOKS))
            steps = steps - spent if spent else 0
        if self._helpers.ready(0):
            self._helpers.receive()  # which raises what a helper raised

    def paused(self, wanted: bool) -> contextlib.AbstractContextManager[None]:
        return self._helpers.paused(wanted)
