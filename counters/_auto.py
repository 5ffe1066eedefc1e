"""The default method: exact if that is about as quick as an estimate."""

from cnftools._formula.formula import Formula
from counters._exactly import Portfolio, count_exactly
from counters._options import Request
from counters._result import Count


def count_automatically(formula: Formula, request: Request) -> Count:
    if formula.weights:
        return count_exactly(formula, request)
    exact = Portfolio(formula, request)
    if result := exact.first_attempt():
        return result
    from counters._race import race  # which most small formulas never need

    return race(exact, request)
