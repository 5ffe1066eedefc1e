"""The search as an engine: whole while it is young, and then in cubes."""

from typing import TYPE_CHECKING, Any

from cnftools._formula.formula import Formula
from counters._engines.engine import Engine
from counters._engines.search.counter import ExactCounter
from counters._options import Request
from counters._result import Count

if TYPE_CHECKING:
    from counters._engines.search.cubes.checkpoint import Checkpoint
    from counters._engines.search.cubes.job import HelperOf
    from counters._engines.search.cubes.long_search import LongSearch


class Search(Engine[Count]):
    def __init__(
        self,
        formula: Formula,
        request: Request,
        *,
        is_brief: bool = False,
        is_whole: bool = False,
        memory_share: float = 1,
        checkpoint: "Checkpoint | None" = None,
        helper_of: "HelperOf | None" = None,
        **sharing: Any,
    ) -> None:
        """One that `is_brief` or `is_whole` is never cut into cubes. The table has `sharing`."""
        self._is_whole = is_brief or is_whole
        jobs = 1 if self._is_whole or request.scheduler else request.jobs
        self._counter = ExactCounter(
            formula,
            request.exact,
            request.seed,
            rational=request.rational,
            is_brief=is_brief,
            jobs=jobs,
            memory_share=memory_share,
        )
        self._request, self._checkpoint, self._helper_of = request, checkpoint, helper_of
        self._sharing = sharing
        self._long: LongSearch | None = None

    def advance(self, steps: int) -> int:
        counter = self._counter
        if not self._long and self._is_young():
            before = counter.steps
            self.answer = counter.run(steps)
            return counter.steps - before
        if not self._long:
            from counters._engines.search.cubes.long_search import LongSearch

            self._long = LongSearch(
                counter, self._request, self._checkpoint, self._helper_of, self._sharing
            )
            self.seats = counter.jobs
        spent = self._long.advance(steps)
        if result := self._long.result():
            self.answer = result
        return spent

    def _is_young(self) -> bool:
        will_restart = self._counter.state.heuristics.restart_after > 0
        youth = "youth_with_restart" if will_restart else "youth"
        return self._is_whole or self._counter.steps < self._sharing[youth]

    def share_done(self) -> float | None:
        return self._long.ledger.share_done() if self._long else None

    def findings(self) -> str:
        decisions = (self._long.ledger if self._long else self._counter.state).decisions
        width = self._counter.width
        return f"{decisions:,} decisions" + (f" at width {width}" if width else "")

    def close(self) -> None:
        if self._long:
            self._long.close()
