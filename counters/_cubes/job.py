"""One thread's search, which counts the ledger's cubes and peels new ones off for the others."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING

from cnftools._budget import check_time
from counters._cubes.ledger import Ledger, Task
from counters._cubes.peeling import peel, share_left
from counters._exact.counter import ExactCounter

if TYPE_CHECKING:
    from counters._simulation.leaves import Leaves

_WAIT_SECONDS = 0.005
_STEPS_BETWEEN_CHORES, _STEPS_BEFORE_LEAVES = 2_000_000, 20_000_000
_WORTH_SHARING, _WORTH_SAVING = 20_000, 10_000_000  # steps in one component


class Job:
    def __init__(
        self, ledger: Ledger, make: Callable[[], ExactCounter], *, shares: bool, saves: bool
    ) -> None:
        """The counter is made only when there is a cube for it."""
        self._ledger, self._make, self._shares, self._saves = ledger, make, shares, saves
        self.task: Task | None = None
        self.leaf_cores = 1
        self._next_chores = 0

    @functools.cached_property
    def _counter(self) -> ExactCounter:
        return self._make()

    @functools.cached_property
    def _leaves(self) -> "Leaves":
        from counters._simulation.leaves import Leaves

        return Leaves(self._counter, self.leaf_cores)

    def work(self, steps: int) -> int:
        """Go on for so many steps at most, and return how many it took: none without a cube."""
        ledger, task = self._ledger, self.task or self._ledger.take(_WAIT_SECONDS)
        if not task:
            check_time()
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
        while self._shares and ledger.is_short_of_cubes() and self._peel(task, _WORTH_SHARING):
            pass
        if counter.steps >= self._next_chores:
            self._do_chores(task)
        return counter.steps - before[0]

    def _peel(self, task: Task, least_steps: int) -> bool:
        if peeled := peel(self._counter.state, least_steps):
            self._ledger.split(task, peeled)
        return bool(peeled)

    def _do_chores(self, task: Task) -> None:
        counter = self._counter
        self._next_chores = counter.steps + _STEPS_BETWEEN_CHORES
        if counter.steps > _STEPS_BEFORE_LEAVES:
            self._leaves.simulate_if_cheaper()
        while self._saves and self._ledger.has_room() and self._peel(task, _WORTH_SAVING):
            pass
        task.share_left = share_left(counter.state)
