"""Tasks that any number of threads advance, a few steps at a time."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

from cnftools._runtime.budget import check_time

# A task yields the steps that it has spent, or tasks that must end before it goes on.
Task: TypeAlias = Iterator["int | list[Task]"]
_WAIT_SECONDS = 0.005


@dataclass
class _Entry:
    task: Task
    parent: "_Entry | None" = None
    waits_for: int = 0


class Pool:
    """A task that raises never ends, and nor does one that waits for it."""

    def __init__(self) -> None:
        self._ready: list[_Entry] = []
        self._lock = threading.Condition()
        self._begun = 0  # new tasks that have not ended
        self.shared_out = 0  # how many tasks were made for other cores to take

    def has_spare(self) -> bool:
        return len(self._ready) > 1

    def advance(self, steps: int, new_task: Callable[[], Task | None]) -> int:
        """It returns early if it finds nothing to do. New tasks are asked for one at a time."""
        spent = 0
        while spent < steps and (entry := self._take(new_task)):
            for outcome in entry.task:
                check_time()
                if isinstance(outcome, list):
                    entry.waits_for = len(outcome)
                    self._put([_Entry(task, entry) for task in reversed(outcome)] or [entry])
                    self.shared_out += len(outcome[1:])
                    break
                if (spent := spent + outcome) >= steps:
                    self._put([entry])
                    break
            else:
                self._end(entry)
        return spent

    def _take(self, new_task: Callable[[], Task | None]) -> _Entry | None:
        with self._lock:
            while not self._ready:
                if task := new_task():
                    self._begun += 1
                    return _Entry(task)
                if not self._begun or not self._lock.wait(_WAIT_SECONDS):
                    return None
            return self._ready.pop()

    def _put(self, entries: list[_Entry]) -> None:
        with self._lock:
            self._ready += entries
            self._lock.notify(len(entries))

    def _end(self, entry: _Entry) -> None:
        with self._lock:
            if not (parent := entry.parent):
                self._begun -= 1
                self._lock.notify_all()  # it may have made new tasks possible
                return
            parent.waits_for -= 1
            if not parent.waits_for:
                self._ready.append(parent)
