"""A search that did not end at once, taken over by a crew or a cluster."""

import dataclasses
import threading
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from counters._engines.search.counter import AMPLE_LOOKUPS, ExactCounter
from counters._engines.search.cubes.crew import Crew
from counters._engines.search.cubes.job import HelperOf
from counters._engines.search.cubes.ledger import Ledger
from counters._engines.search.cubes.peeling import Cube
from counters._options import Request
from counters._result import Count

if TYPE_CHECKING:
    from counters._engines.search.cubes.checkpoint import Checkpoint
    from counters._engines.search.cubes.cluster import Cluster


class LongSearch:
    def __init__(
        self,
        counter: ExactCounter,
        request: Request,
        checkpoint: "Checkpoint | None",
        helper_of: HelperOf | None,
        sharing: Mapping[str, Any],
    ) -> None:
        self._counter, self._checkpoint, self._saving = counter, checkpoint, threading.Lock()
        counter.ready_for_cubes()
        delta = 0.0 if request.exact.exact_keys else request.exact.cache_delta
        self.ledger = ledger = Ledger(counter.may_round, delta)
        is_resumed = checkpoint and checkpoint.begin(counter.formula, ledger)
        ledger.note_effort(*counter.effort())
        if not is_resumed:
            ledger.add_task(ledger.root, Cube(np.zeros(0, np.int32), counter.whole), 1.0)
        self._hands: Crew | Cluster
        if request.scheduler:
            from counters._engines.search.cubes import cluster

            self._hands = cluster.Cluster(request, ledger, counter.formula, sharing["stints"])
        else:
            task = None if is_resumed else ledger.take()
            self._hands = Crew(counter, ledger, task, helper_of, sharing, saves=bool(checkpoint))

    def advance(self, steps: int) -> int:
        spent = self._hands.work(steps)
        if self._checkpoint:
            with self._saving:
                self._checkpoint.save_if_due(self.ledger)
        return spent

    def close(self) -> None:
        """However the search has ended, what is finished is saved."""
        try:
            self._hands.close()
        finally:
            if self._checkpoint:
                self._checkpoint.save(self.ledger)

    def result(self) -> Count | None:
        """Its δ is the allowance, since the number of lookups varies with the jobs."""
        with (ledger := self.ledger).lock:
            if not ledger.is_done:
                return None
        delta = min(ledger.delta * max(ledger.lookups / AMPLE_LOOKUPS, 1) ** 2, 1.0)
        count = self._counter.as_count(ledger.root.tally)
        return dataclasses.replace(count, delta=delta, decisions=ledger.decisions)
