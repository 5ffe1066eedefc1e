"""The exact counter's turns within `approx`: on each component, and while hashing seeks its level.

The turns go by steps, and end before the rounds are shared out, so a seed still fixes the answer.
"""

import contextlib
import functools
from collections.abc import Iterator
from typing import TYPE_CHECKING

from cnftools._formula.formula import Formula
from counters._exact.counter import ExactCounter
from counters._hashing.cells import BirdCells
from counters._options import ExactOptions
from counters._result import AnsweredError

if TYPE_CHECKING:
    from counters._exact.frontier.attempts import Attempts

_WITHOUT_RISK = ExactOptions(exact_keys=True, memory=500)
_HEAD_START, _SLICE = 15_000_000, 2_000_000  # steps
_SHARE = 4  # the rounds take ten times the steps of the first guess, or more
_FRONTIER_BYTES = 200 << 20


class ExactTurns:
    def __init__(self, formula: Formula, seed: int) -> None:
        self._formula, self._seed = formula, seed
        self._credit, self._has_failed = 0, False
        self.count: int | None = None
        self.engine = ""

    @functools.cached_property
    def _search(self) -> ExactCounter:
        return ExactCounter(self._formula, _WITHOUT_RISK, self._seed)

    @functools.cached_property
    def _frontier(self) -> "Attempts":
        from counters._exact.frontier.attempts import Attempts

        return Attempts(self._formula, _FRONTIER_BYTES)

    def run(self, steps: int) -> int | None:
        """Go on for so many steps of the search."""
        self._credit += steps
        try:
            while self._credit > 0 and self.count is None and not self._has_failed:
                search, turn = self._search, min(self._credit, _SLICE)
                self._credit -= turn
                result = search.run(turn)
                if not result and search.steps >= _SLICE:
                    result = self._frontier.keep_up(search.steps, turn)
                if result:
                    self.count, self.engine = int(result.value), result.engine
        except MemoryError:  # hashing needs much less
            self._give_up()
        return self.count

    @contextlib.contextmanager
    def beside(self, cells: BirdCells) -> Iterator[None]:
        """The block ends as soon as there is a `count`. There are no more turns after it."""

        def take_turn(steps: int) -> None:
            if self.run(_SHARE * steps) is not None:
                raise AnsweredError

        self._credit -= _SHARE * _HEAD_START
        cells.bird.on_pause = take_turn
        try:
            with contextlib.suppress(AnsweredError):
                yield
        finally:
            cells.bird.on_pause = None
            self._give_up()

    def _give_up(self) -> None:
        self._has_failed = True
        for name in ("_search", "_frontier"):
            vars(self).pop(name, None)
