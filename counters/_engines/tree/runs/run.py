"""One pass through the large joins of a contraction, which several cores may share."""

import math
import threading

import numpy as np
from numpy.typing import NDArray

from counters._engines.tree.runs.bench import Bench, TooLargeError
from counters._engines.tree.runs.climb import Climb
from counters._engines.tree.runs.contraction import Contraction
from counters._engines.tree.runs.growth import Growth
from counters._engines.tree.runs.pool import Pool, Task

_BESIDE = 2  # a climb starts beside another only if it is at most so many times any before it


class Run:
    def __init__(
        self,
        bench: Bench,
        contraction: Contraction,
        widths: NDArray[np.int32],
        growth: Growth,
        most_pairs: float = math.inf,
    ) -> None:
        """The widths are by node. It stops short of any join that is likely to have more pairs."""
        self.bench, self.contraction, self.pool = bench, contraction, Pool()
        self._widths, self._growth, self._most_pairs = widths, growth, most_pairs
        self._lock = threading.Lock()
        self._climbs: list[Climb] = []
        self._unfinished = 0  # with any climb that raised, which may have taken tables with it
        self._largest = 0.0
        self.is_too_large = False

    def is_over(self) -> bool:
        with self._lock:
            return not self.contraction.has_models or not (self._unfinished or self._next())

    def advance(self, steps: int) -> int:
        try:
            return self.pool.advance(steps, self._new_task)
        except TooLargeError:
            self.is_too_large = True
            return steps

    def pairs_left(self) -> tuple[float, float]:
        """Of the climbs that have begun, and of the joins that have not."""
        with self._lock:
            begun = sum(climb.pairs_left() for climb in self._climbs)
            return begun, float(self._growth.sizes(self._widths[self.contraction.forks()]).sum())

    def _next(self) -> tuple[float, int, int] | None:
        cheapest = self.contraction.cheapest()
        return cheapest if cheapest and cheapest[0] <= self._most_pairs else None

    def _new_task(self) -> Task | None:
        with self._lock:
            if self.is_too_large or not self.contraction.has_models or not (chosen := self._next()):
                return None
            pairs, vertex, sibling = chosen
            if self._climbs and pairs > _BESIDE * self._largest:
                return None
            self._largest = max(self._largest, pairs)
            self._unfinished += 1
            self._climbs.append(climb := Climb(self.contraction, vertex, sibling, self.bench))
            self._growth.note(self._widths[[move.fork for move in climb.moves if not move.is_last]])
            return self._climbing(climb)

    def _climbing(self, climb: Climb) -> Task:
        yield from climb.work()
        with self._lock:
            self.contraction.add(climb.moves[-1].fork, climb.result)
            self._climbs.remove(climb)
            self._unfinished -= 1
