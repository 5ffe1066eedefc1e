"""Where hashing is slow even to find its level, the exact counter takes turns with it.

The turns go by steps, and end before the rounds are shared out, so a seed still fixes the answer.
"""

import contextlib
import functools
from collections.abc import Iterator
from typing import TYPE_CHECKING

from cnftools._budget import metered
from cnftools._formula.formula import Formula
from counters._exact.counter import ExactCounter
from counters._hashing.cells import BirdCells
from counters._options import ExactOptions
from counters._result import Count

if TYPE_CHECKING:
    from counters._exact.frontier.attempts import Attempts

WITHOUT_RISK = ExactOptions(exact_keys=True, memory=500)
_HEAD_START, _SLICE = 15_000_000, 4_000_000  # steps
_FRONTIER_BYTES = 200 << 20


class _CountedError(Exception):
    """Ends the cell that is being listed."""


class ExactTurns:
    def __init__(self, formula: Formula, seed: int) -> None:
        self._formula, self._seed = formula, seed
        self._credit, self._has_failed = -_HEAD_START, False
        self.count: Count | None = None

    @functools.cached_property
    def _counters(self) -> tuple[ExactCounter, "Attempts"]:
        from counters._exact.frontier.attempts import Attempts

        formula = self._formula
        return ExactCounter(formula, WITHOUT_RISK, self._seed), Attempts(formula, _FRONTIER_BYTES)

    @contextlib.contextmanager
    def beside(self, cells: BirdCells) -> Iterator[None]:
        """The block ends as soon as there is a `count`."""
        with metered() as steps_since, contextlib.suppress(_CountedError):

            def take_turn() -> None:
                self._credit += steps_since()
                self._spend_credit()
                steps_since()
                if self.count:
                    raise _CountedError

            cells.bird.on_pause = take_turn
            try:
                yield
            finally:
                cells.bird.on_pause = None
                vars(self).pop("_counters", None)

    def _spend_credit(self) -> None:
        try:
            while self._credit > 0 and not self.count and not self._has_failed:
                search, attempts = self._counters
                self._credit -= _SLICE
                self.count = search.run(_SLICE) or attempts.keep_up(search.steps, _SLICE)
        except MemoryError:  # hashing needs much less
            self._has_failed = True
            vars(self).pop("_counters", None)
