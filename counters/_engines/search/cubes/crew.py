"""Jobs on this machine, with one cache among them. Any thread may work on one that is idle."""

import functools
import threading
from collections.abc import Mapping
from typing import Any

from counters._engines.search.counter import ExactCounter
from counters._engines.search.cubes.job import HelperOf, Job
from counters._engines.search.cubes.ledger import Ledger, Task


class Crew:
    def __init__(
        self,
        counter: ExactCounter,
        ledger: Ledger,
        task: Task | None,
        helper_of: HelperOf | None,
        sharing: Mapping[str, Any],
        *,
        saves: bool,
    ) -> None:
        """`task` is what the counter is in the middle of."""
        self._ledger, self._lock = ledger, threading.Lock()
        self._between_looks = sharing["between_looks"] if counter.jobs > 1 else None
        new_job = functools.partial(Job, ledger, helper_of, sharing, counter.jobs > 1, saves)
        self._idle = [*map(new_job, [lambda: counter, *counter.helpers(counter.jobs - 1)])]
        self._idle[0].task = task

    def work(self, steps: int) -> int:
        """Return the steps taken, which are fewer if there is no cube."""
        with self._lock:  # a job that has a cube goes first, since others may be waiting for it
            self._idle.remove(job := max(self._idle, key=lambda job: job.task is not None))
        left = steps
        while left > 0 and not self._ledger.is_done:
            if not (spent := job.work(min(left, self._between_looks or left))):
                break
            left -= spent
        with self._lock:
            self._idle.insert(0, job)
        return steps - left

    def close(self) -> None:
        self._idle.clear()
