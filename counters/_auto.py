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
        return _count_weighted(formula, request)
    exact = Portfolio(formula, request)
    if result := exact.first_attempt():
        return result
    from counters._race import race  # which most small formulas never need

    return race(exact, request)


def _count_weighted(formula: Formula, request: Request) -> Count:
    estimate = _LateEstimate(request)
    try:
        return count_by_portfolio(formula, request, estimate)
    except (TimeoutError, MemoryError):
        if estimate.so_far:
            return estimate.so_far
        raise


class _LateEstimate:
    """Tries once, since hashing seldom beats the exact counter on a weighted formula."""

    def __init__(self, request: Request) -> None:
        self._request, self._due = request, time.monotonic() + _patience()
        self.so_far: Count | None = None

    def __call__(self, formula: Formula) -> Count | None:
        if time.monotonic() < self._due:
            return None
        from counters._weighted.weightmc import estimate_if_narrow

        self._due = math.inf
        with contextlib.suppress(TimeoutError, MemoryError), time_limit(_patience()):
            self.so_far = estimate_if_narrow(formula, self._request)
        return self.so_far if self.so_far and self.so_far.delta <= self._request.delta else None


def _patience() -> float:
    return min(_PATIENCE, seconds_left() / 2)
