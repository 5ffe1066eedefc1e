"""The sum over phases as an engine, whose answer is what it leaves for others to count."""

from counters._engines.engine import StraightEngine
from counters._engines.phases.reduction import Reduction, summed


class Phases(StraightEngine[Reduction]):
    def work(self) -> Reduction | None:
        return summed(self._formula)

    def findings(self) -> str:
        return f"{self.answer.left:,} variables left" if self.answer else ""
