"""A DNF's count from the chance that some cube holds. The formula's clauses are its cubes."""

import math
from fractions import Fraction
from typing import Any

from cnftools._formula.formula import Formula, real_weights
from counters._engines.dnf.coverage import chance_of_any
from counters._engines.engine import StraightEngine
from counters._result import Count


def total_weight(cubes: Formula) -> Any:
    weights = cubes.weights
    sums = (weight + weights[-variable] for variable, weight in weights.items() if variable > 0)
    return math.prod(sums) * 2 ** (cubes.num_vars - len(weights) // 2)


def _relative_error(cubes: Formula, epsilon: float) -> float:
    """Rounding to an integer adds at most half a model to the error, and at most doubles it."""
    error = epsilon / (1 + epsilon)
    if cubes.weights:
        return error
    free = cubes.num_vars - int(cubes.clauses.lengths().min(initial=cubes.num_vars))
    return max(error / 2, error - math.ldexp(0.5, -free))


class Coverage(StraightEngine[Count]):
    def work(self) -> Count:
        cubes, request = self._formula, self._request
        value, weights = Fraction(total_weight(cubes)), real_weights(cubes)
        if value:
            chances = dict(weights)
            for variable in (literal for literal in weights if literal > 0):
                if (total := weights[variable] + weights[-variable]) != 1:
                    chances |= {x: weights[x] / total for x in (variable, -variable)}
            tolerance = _relative_error(cubes, request.epsilon), request.delta
            value *= chance_of_any(cubes.clauses, cubes.num_vars, chances, tolerance, request.seed)
        return Count(
            value=value if weights else round(value),
            exact=not value,
            satisfiable=len(cubes.clauses) > 0,
            epsilon=request.epsilon * bool(value),
            delta=request.delta * bool(value),
            method=request.method,
            engine="dnf",
        )
