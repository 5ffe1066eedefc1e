"""Counting arguments modulo 2 as an engine. It can only say that there is no model.

That no odd set has a perfect matching is one. Resolution needs exponential time for those, and
Gauss-Jordan elimination next to none, once each "exactly k" has given its XOR.
"""

from barbet._complete.xor_span import XorSpan
from cnftools._formula.formula import Formula
from cnftools._formula.rows import Rows
from counters._engines.engine import StraightEngine
from counters._options import Request
from counters._result import Verdict
from preprocess._passes.restore import with_hidden_sums


class Parities(StraightEngine[Verdict]):
    def __init__(self, formula: Formula, request: Request) -> None:
        super().__init__()
        self._formula, self._found = formula, 0

    def work(self) -> Verdict | None:
        summed = with_hidden_sums(self._formula)
        self._found = len(summed.xors) - len(self._formula.xors)
        if summed is self._formula:
            return None
        span, clauses = XorSpan(summed.num_vars), summed.clauses
        span.extend(clauses.where(clauses.lengths() < 2) + summed.xors)
        return Verdict(self._formula, None) if span.contains(Rows.of([[]]))[0] else None

    def findings(self) -> str:
        return f"{self._found:,} more XORs"
