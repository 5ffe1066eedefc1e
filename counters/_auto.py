"""The default method: exact if that is about as quick as an estimate."""

from cnftools._formula.formula import Formula
from counters._exactly import count_exactly, first_attempt
from counters._options import Request
from counters._result import Count


def count_automatically(formula: Formula, request: Request) -> Count:
    if formula.weights:
        return count_exactly(formula, request)
    formula, result = first_attempt(formula, request)
    if result:
        return result
    from counters._race import race  # which most small formulas never need

    return race(formula, request)
