"""The sum over phases as an engine, whose answer is what it leaves for others to count."""

from cnftools._formula.formula import Formula
from counters._engines.engine import StraightEngine
from counters._engines.phases.reduction import Reduction, summed
from counters._options import Request


class Phases(StraightEngine[Reduction]):
    def __init__(self, formula: Formula, _: Request) -> None:
        super().__init__()
        self._formula = formula

    def work(self) -> Reduction | None:
        return summed(self._formula)

    def findings(self) -> str:
        return f"{self.answer.left:,} variables left" if self.answer else ""
