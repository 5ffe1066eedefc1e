"""The search that writes a proof, as an engine."""

from collections.abc import Callable

from cnftools._formula.formula import Formula
from cnftools._formula.rows import Variables
from counters._engines.engine import StraightEngine
from counters._options import Request
from counters._result import Verdict


class Logged(StraightEngine[Verdict]):
    def __init__(
        self, formula: Formula, request: Request, *, search: Callable[[], Variables | None]
    ) -> None:
        super().__init__(formula, request)
        self._search = search

    def work(self) -> Verdict:
        return Verdict(self._formula, self._search())
