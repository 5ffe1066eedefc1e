"""How many rounds a median needs, and what it is worth if only some of them finished."""

import itertools
import math
from typing import NamedTuple


class Failure(NamedTuple):
    """Bounds on the chance that one round is too low, and too high; or on the two together."""

    low: float
    high: float | None = None

    def of_median(self, planned: int, finished: int) -> float:
        """The lower median of any `finished` rounds is wrong only if enough of all rounds are."""
        below = (finished + 1) // 2
        if self.high is None:
            return _tail(planned, below, self.low)
        return min(
            1, _tail(planned, below, self.low) + _tail(planned, finished + 1 - below, self.high)
        )

    def rounds_for(self, delta: float) -> int:
        return next(t for t in itertools.count(1, 2) if self.of_median(t, t) <= delta)


def _tail(trials: int, least: int, chance: float) -> float:
    def log_term(hits: int) -> float:
        ways = math.lgamma(trials + 1) - math.lgamma(hits + 1) - math.lgamma(trials - hits + 1)
        return ways + hits * math.log(chance) + (trials - hits) * math.log1p(-chance)

    return min(1, sum(math.exp(log_term(hits)) for hits in range(least, trials + 1)))
