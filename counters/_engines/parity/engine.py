"""Counting arguments modulo 2 as an engine. It can only say that there is no model.

That no odd set has a perfect matching is one. Resolution needs exponential time for those, and
Gauss-Jordan elimination next to none, once each "exactly k" has given its XOR.
"""

from counters._engines.engine import StraightEngine
from counters._result import Verdict
from preprocess._restoring.neighbourhoods import neighbourhood_xors

_SHORTEST_SUM = 4  # shorter ones come from any circuit


class Parities(StraightEngine[Verdict]):
    is_promising = False
    _sums = 0

    def work(self) -> Verdict | None:
        for tried, xors in enumerate(neighbourhood_xors(self._formula), 1):
            if not xors.lengths().all():
                return Verdict(self._formula, None)
            self._sums += int((xors.lengths() >= _SHORTEST_SUM).sum())
            self.is_promising = 2 * self._sums >= tried
        return None

    def findings(self) -> str:
        return f"{self._sums:,} hidden XORs"
