"""From the count of the formula that is hashed to that of the one it stands for."""

import dataclasses
import decimal
from fractions import Fraction
from typing import NamedTuple, Self

from counters._result import Count


class Scale(NamedTuple):
    factor: Fraction | int = 1
    is_weighted: bool = False  # so the product is not made whole
    error: float | None = None  # of the gadgets, if the method is weightmc

    def times(self, factor: int) -> Self:
        return self._replace(factor=self.factor * factor)

    def of(self, count: Count) -> Count:
        value = count.value * self.factor
        count = dataclasses.replace(count, value=value if self.is_weighted else round(value))
        if (error := self.error) is None:
            return count
        is_exact = count.exact and not (error and value)
        epsilon = _rounded_up(count.epsilon + error + count.epsilon * error) * (not is_exact)
        return dataclasses.replace(count, method="weightmc", exact=is_exact, epsilon=epsilon)


def _rounded_up(epsilon: float) -> float:
    """To the six digits that are printed, once rid of the noise in its last bits."""
    return float(decimal.Context(6, decimal.ROUND_UP).create_decimal(f"{epsilon:.14g}"))
