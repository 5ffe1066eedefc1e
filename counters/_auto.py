"""The default method: exact if that is about as quick as an estimate."""

import contextlib
import math
import time

from cnftools._budget import seconds_left, time_limit
from cnftools._complex import are_chances
from cnftools._formula.formula import Formula
from counters._exactly import Portfolio, count_by_portfolio, count_exactly
from counters._options import Request
from counters._result import Count

_PATIENCE = 15.0  # seconds: first for the exact counter alone, and then at most for an estimate


def count_automatically(formula: Formula, request: Request) -> Count:
    if not are_chances(formula.weights.values()):
        return count_exactly(formula, request)
    if formula.weights:
        return count_by_portfolio(formula, request, _LateEstimate(request))
    exact = Portfolio(formula, request)
    if result := exact.first_attempt():
        return result
    from counters._race import race  # which most small formulas never need

    return race(exact, request)


class _LateEstimate:
    """Tries once, since hashing seldom beats the exact counter on a weighted formula."""

    def __init__(self, request: Request) -> None:
        self._request, self._due = request, time.monotonic() + min(_PATIENCE, seconds_left() / 2)

    def __call__(self, formula: Formula) -> Count | None:
        if time.monotonic() < self._due:
            return None
        from counters._weighted.weightmc import estimate_if_narrow

        self._due, is_last_chance = math.inf, seconds_left() <= _PATIENCE
        with contextlib.suppress(TimeoutError, MemoryError), time_limit(_PATIENCE):
            result = estimate_if_narrow(formula, self._request)
            if result and (is_last_chance or result.delta <= self._request.delta):
                return result
        return None
