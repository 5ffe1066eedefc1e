"""The sums and products that are still open, and the cubes that they wait for."""

import contextlib
import dataclasses
import threading
from collections.abc import Iterator

from counters._engines.search.cubes.peeling import Cube, Peel
from counters._numbers.tally import ZERO, Tally, product_of, sum_of

_MOST_WORDS = 1 << 22  # in the open cubes


@dataclasses.dataclass(eq=False)
class Node:
    parent: "Node | None"
    is_sum: bool
    tally: Tally  # of the terms that are in
    open_terms: int = 0


@dataclasses.dataclass(eq=False)
class Task:
    parent: Node
    cube: Cube
    share: float  # of the whole search
    share_left: float = 1.0  # of its own


class Ledger:
    """Any thread may call it. Others read its fields under `lock`."""

    def __init__(self, may_round: bool, delta: float) -> None:
        self.lock = threading.Condition()
        self.root = Node(None, True, ZERO)
        self.waiting: list[Task] = []
        self.taken: list[Task] = []
        self.delta = delta  # the chance of a collision that the searches were allowed
        self.lookups = self.steps = self.decisions = 0
        self.changes_under_way = 0  # Ctrl-C may leave one so for good
        self._may_round, self._hungry, self._words = may_round, 0, 0

    @property
    def is_done(self) -> bool:
        return not self.root.open_terms

    @contextlib.contextmanager
    def _changing(self) -> Iterator[None]:
        with self.lock:
            self.changes_under_way += 1
            yield
            self.changes_under_way -= 1

    def add_node(self, parent: Node, is_sum: bool, tally: Tally) -> Node:
        parent.open_terms += 1
        return Node(parent, is_sum, tally)

    def add_task(self, parent: Node, cube: Cube, share: float) -> None:
        with self._changing():
            parent.open_terms += 1
            self._words += _words_of(cube)
            self.waiting.append(Task(parent, cube, share))
            self.lock.notify()

    def take(self, seconds: float = 0) -> Task | None:
        """The newest, whose components the cache is likeliest to have."""
        with self.lock:
            if seconds and not self.waiting and not self.is_done:
                self._hungry += 1
                try:
                    self.lock.wait(seconds)
                finally:
                    self._hungry -= 1
            if not self.waiting:
                return None
            with self._changing():
                self.taken.append(self.waiting.pop())
            return self.taken[-1]

    def put_back(self, task: Task) -> None:
        with self._changing():
            self.taken.remove(task)
            self.waiting.append(task)

    def is_short_of_cubes(self) -> bool:
        """One is kept spare, so that a job that finishes need not wait."""
        return len(self.waiting) <= self._hungry

    def has_room(self) -> bool:
        return self._words < _MOST_WORDS

    def split(self, task: Task, peel: Peel) -> None:
        """The task goes on as the peel's open branch."""
        with self._changing():
            product = Node(task.parent, False, peel.factor)
            if peel.siblings:
                self.add_task(product, peel.siblings, task.share * peel.siblings_share)
            task.parent = self.add_node(product, True, peel.first_branch)
            task.parent.open_terms += 1
            task.share *= peel.branch_share
            self._words += _words_of(peel.open_branch) - _words_of(task.cube)
            task.cube, task.share_left = peel.open_branch, 1.0
            if peel.second_branch:
                self.add_task(task.parent, peel.second_branch, task.share)

    def finish(self, task: Task, tally: Tally) -> None:
        with self._changing():
            self.taken.remove(task)
            self._words -= _words_of(task.cube)
            node: Node | None = task.parent
            while node:
                combined = sum_of if node.is_sum else product_of
                tally = node.tally = combined(node.tally, tally, self._may_round)
                node.open_terms -= 1
                if node.open_terms:
                    return
                node = node.parent
            self.lock.notify_all()

    def note_effort(self, steps: int, decisions: int, lookups: int) -> None:
        with self.lock:
            self.steps += steps
            self.decisions += decisions
            self.lookups += lookups

    def share_done(self) -> float:
        with self.lock:
            return max(1 - sum(t.share * t.share_left for t in self.waiting + self.taken), 0.0)


def _words_of(cube: Cube) -> int:
    return len(cube.literals) + len(cube.elements)
