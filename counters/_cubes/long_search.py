"""A search that did not end at once, taken over by a crew or a cluster."""

import contextlib
import dataclasses
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from counters._cubes import progress
from counters._cubes.crew import Crew
from counters._cubes.ledger import Ledger
from counters._cubes.peeling import Cube
from counters._exact.counter import AMPLE_LOOKUPS, ExactCounter
from counters._options import Request
from counters._result import Count

if TYPE_CHECKING:
    from counters._cubes.checkpoint import Checkpoint
    from counters._cubes.cluster import Cluster


class LongSearch:
    def __init__(
        self, counter: ExactCounter, request: Request, checkpoint: "Checkpoint | None"
    ) -> None:
        self._counter, self._checkpoint = counter, checkpoint
        counter.ready_for_cubes()
        delta = 0.0 if request.exact.exact_keys else request.exact.cache_delta
        self.ledger = ledger = Ledger(counter.may_round, delta)
        is_resumed = checkpoint and checkpoint.begin(counter.formula, ledger)
        ledger.note_effort(*counter.effort())
        if not is_resumed:
            ledger.add_task(ledger.root, Cube(np.zeros(0, np.int32), counter.whole), 1.0)
        self.hands: Crew | Cluster
        if request.scheduler:
            from counters._cubes import cluster

            self.hands = cluster.Cluster(
                request.scheduler, ledger, counter.formula, request.exact, request.seed
            )
        else:
            task = None if is_resumed else ledger.take()
            self.hands = Crew(counter, ledger, task, counter.jobs, saves=bool(checkpoint))
            self.hands.lead.leaf_cores = request.jobs // counter.jobs

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        """However the block ends, what is finished is saved."""
        try:
            with self.hands:
                yield
        finally:
            if self._checkpoint:
                self._checkpoint.save(self.ledger)

    def note_progress(self) -> None:
        progress.report(self.ledger.share_done)
        if self._checkpoint:
            self._checkpoint.save_if_due(self.ledger)

    def result(self) -> Count | None:
        """Its δ is the allowance, since the number of lookups varies with the jobs."""
        if not (ledger := self.ledger).is_done:
            return None
        delta = min(ledger.delta * max(ledger.lookups / AMPLE_LOOKUPS, 1) ** 2, 1.0)
        count = self._counter.as_count(ledger.root.tally)
        return dataclasses.replace(count, delta=delta, decisions=ledger.decisions)
