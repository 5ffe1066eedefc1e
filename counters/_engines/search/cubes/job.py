"""One thread's search, which counts the ledger's cubes and peels new ones off for the others."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

from counters._engines.search.counter import ExactCounter
from counters._engines.search.cubes.ledger import Ledger, Task
from counters._engines.search.cubes.peeling import peel, share_left

HelperOf = Callable[[ExactCounter], Callable[[], None]]  # a helper is called between slices

_WAIT_SECONDS = 0.002


class Job:
    def __init__(
        self,
        ledger: Ledger,
        helper_of: HelperOf | None,
        sharing: Mapping[str, Any],
        shares: bool,
        saves: bool,
        make: Callable[[], ExactCounter],
    ) -> None:
        """The counter is made only when there is a cube for it."""
        self._ledger, self._make, self._shares, self._saves = ledger, make, shares, saves
        self._helper_of, self._sharing = helper_of, sharing
        self.task: Task | None = None
        self._next_chores = 0

    @functools.cached_property
    def _counter(self) -> ExactCounter:
        return self._make()

    @functools.cached_property
    def _helper(self) -> Callable[[], None]:
        return self._helper_of(self._counter) if self._helper_of else lambda: None

    def work(self, steps: int) -> int:
        """Go on for so many steps at most, and return how many it took: none without a cube."""
        ledger, task = self._ledger, self.task or self._ledger.take(_WAIT_SECONDS)
        if not task:
            return 0
        counter = self._counter
        before = counter.effort()
        if not self.task:
            self.task = task
            counter.take_up(*task.cube)
        tally = counter.advance(steps)
        ledger.note_effort(*(now - old for now, old in zip(counter.effort(), before, strict=True)))
        if tally:
            self.task = None
            ledger.finish(task, tally)
            return counter.steps - before[0]
        while self._shares and ledger.is_short_of_cubes() and self._peel(task, "worth_sharing"):
            pass
        if counter.steps >= self._next_chores:
            self._do_chores(task)
        return counter.steps - before[0]

    def _peel(self, task: Task, least: str) -> bool:
        if peeled := peel(self._counter.state, self._sharing[least]):
            self._ledger.split(task, peeled)
        return bool(peeled)

    def _do_chores(self, task: Task) -> None:
        counter = self._counter
        self._next_chores = counter.steps + self._sharing["between_chores"]
        if counter.steps > self._sharing["before_help"]:
            self._helper()
        while self._saves and self._ledger.has_room() and self._peel(task, "worth_saving"):
            pass
        task.share_left = share_left(counter.state)
