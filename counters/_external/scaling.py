"""Gets a weighted count of any size from a counter that answers in doubles.

Multiplying a variable's two weights by a power of ten multiplies the count by it. The count lies
between the lightest assignment and the sum of all, and each answer out of range halves that span.
"""

import dataclasses
import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction

from cnftools._errors import BarbetError
from cnftools._formula.formula import (
    Formula,
    changed,
    counted_variables,
    paired_weights,
    real_weights,
)
from cnftools._number_text import odd_part
from counters._numbers.weights import divided, shifted, times
from counters._result import Count

_RANGE = 290  # powers of ten either side of 1, well within a double's
_SMALLEST_DOUBLE, _SMALLEST_NORMAL = Decimal("4e-324"), Decimal("2.3e-308")


def count_in_range(
    formula: Formula,
    run: Callable[[Formula], Count],
    has_model: Callable[[Formula], bool],
    *,
    lifts: bool,
) -> Count:
    """If `lifts`, only the counter's answer is a double, so the first try may aim high."""
    low, high = _bounds(formula)
    is_safe = low >= -_RANGE and high <= _RANGE
    shift = _RANGE - high if (lifts and not is_safe) or high < -_RANGE else 0
    is_satisfiable = False
    while True:
        result = run(_scaled(formula, shift))
        value = Decimal(result.value)
        if value.is_infinite():
            low = max(low, _RANGE - shift)
        elif value and not _SMALLEST_DOUBLE < value.copy_abs() < _SMALLEST_NORMAL:
            return dataclasses.replace(result, value=shifted(value, -shift))
        elif not value and not (is_satisfiable := is_satisfiable or has_model(formula)):
            return result
        else:
            high = min(high, -_RANGE - shift)
        # Every model's weight is now in range, so weights of zero or of both signs made the 0.
        if not value and low + shift >= -_RANGE and _may_sum_to_zero(formula, low):
            return dataclasses.replace(result, satisfiable=True)
        if low > high or shift == -(low + high) // 2:
            size = "large" if value.is_infinite() else "small"
            raise BarbetError(f"the weighted count is too {size} for the external counter")
        shift = -(low + high) // 2


def in_decimals(formula: Formula) -> tuple[Formula, Decimal]:
    """The same count as a formula with no fraction, and a factor. GPMC 1.1 reads 1/3 as 1."""
    weights, factor = dict(real_weights(formula)), Decimal(1)
    for variable in [literal for literal in weights if literal > 0]:
        below = math.lcm(weights[variable].denominator, weights[-variable].denominator)
        rest = odd_part(below)
        scale = Fraction(rest, 10 ** round(math.log10(rest)))
        weights[variable] *= scale
        weights[-variable] *= scale
        factor = times(factor, divided(1 / scale))
    return changed(formula, weights=weights), factor


def _may_sum_to_zero(formula: Formula, low: int) -> bool:
    """Not once the count has been seen to overflow, which raised `low`."""
    return min(real_weights(formula).values()) <= 0 and low == _bounds(formula)[0]


def _log10(weight: Fraction) -> float:
    return math.log10(abs(weight.numerator)) - math.log10(weight.denominator)


def _bounds(formula: Formula) -> tuple[int, int]:
    """Powers of ten: below any assignment's weight but 0, and above the sum of all."""
    weights = real_weights(formula)
    pairs = [[abs(w) for w in (weights[v], weights[-v]) if w] for v in weights if v > 0]
    unweighted = len(counted_variables(formula)) - len(pairs)
    low = sum(_log10(min(pair)) for pair in pairs if pair)
    high = sum(_log10(sum(pair, Fraction())) for pair in pairs if pair)
    return math.floor(low), math.ceil(high + unweighted * math.log10(2))


def _scaled(formula: Formula, shift: int) -> Formula:
    """Spread evenly, so that the counter's partial products stay in range too."""
    weights, variables = dict(formula.weights), [v for v in formula.weights if v > 0]
    if abs(shift) > _RANGE * len(variables):
        variables = counted_variables(formula).tolist()
    share, rest = divmod(shift, len(variables))
    for index, variable in enumerate(variables):
        for literal in variable, -variable:
            weights[literal] = weights.get(literal, 1) * Fraction(10) ** (share + (index < rest))
    # A formula that lost all its weights would be answered as another type.
    return changed(formula, weights=paired_weights(weights) or weights)
