"""Counts a formula by what is left of it once its phases are summed out."""

import contextlib
import dataclasses
import functools
import itertools
from collections.abc import Callable, Iterator

from cnftools._formula.formula import Formula, literal_count
from counters._exactly import Portfolio, count_by_portfolio
from counters._options import Request
from counters._phases.reduction import summed
from counters._result import Count
from counters._solve import solve

_FEW_LEFT, _TURN = 16, 4_000_000


def count_by_phases(formula: Formula, request: Request) -> Count | None:
    """None if the sum would gain little."""
    if not (reduction := summed(formula)):
        return None
    if reduction.left <= _FEW_LEFT:
        result = count_by_portfolio(reduction.formula, request)
        result = dataclasses.replace(result, engine="phases")
    elif request.checkpoint or request.scheduler:
        result = count_by_portfolio(min(formula, reduction.formula, key=literal_count), request)
    else:
        result = _first_to_finish([reduction.formula, formula], request)
    # What cancels is no model of the rest, but may be one of the formula.
    return dataclasses.replace(result, satisfiable=bool(result.value) or solve(formula) is not None)


def _first_to_finish(formulas: list[Formula], request: Request) -> Count:
    """The sum joins what is left into one dense component, which a narrow formula may beat."""
    counters = [Portfolio(formula, request) for formula in formulas]
    stages: Iterator[Callable[[Portfolio], Count | None]] = itertools.chain(
        (Portfolio.first_attempt, Portfolio.prepare),
        itertools.repeat(functools.partial(Portfolio.run, steps=_TURN)),
    )
    while counters:
        stage, running, counters = next(stages), counters, []
        for counter in running:
            with contextlib.suppress(MemoryError):
                if result := stage(counter):
                    delta = min(2 * request.exact.cache_delta, 1) * (not request.exact.exact_keys)
                    return dataclasses.replace(result, delta=delta)
                counters.append(counter)
    raise MemoryError("the exact counter ran out of memory")
