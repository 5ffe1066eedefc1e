"""Weights as integers for the search, and the count as a decimal number afterwards."""

import decimal
import functools
import math
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import numpy as np

from cnftools._formula.formula import Formula, counted_variables
from cnftools._formula.variables import used_mask
from counters._exact.arithmetic.numbers import REAL, Arithmetic
from counters._exact.arithmetic.reals import Reals, to_limbs

SIGNIFICANT_DIGITS, _TRUSTED_DIGITS = 16, 24
_PRECISION = 5  # limbs: at least 124 bits
_WIDE = decimal.Context(
    prec=60, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN, traps=[]
)  # not the host's


@functools.lru_cache(maxsize=1024)
def _scaled(true: Fraction, false: Fraction) -> tuple[int, tuple[int, int], list[list[int]]]:
    denominator = math.lcm(true.denominator, false.denominator)
    pair = int(true * denominator), int(false * denominator)
    return denominator, pair, [*map(to_limbs, (*pair, sum(pair)))]


class IntegerWeights:
    """Each variable's two weights times their common denominator."""

    def __init__(self, formula: Formula) -> None:
        self._formula, weights, words = formula, formula.weights, []
        lengths = np.zeros((formula.num_vars + 1, 3), np.int64)
        self._denominators: Counter[int] = Counter()
        self.pairs: dict[int, tuple[int, int]] = {}
        for variable in sorted(literal for literal in weights if literal > 0):
            denominator, pair, numbers = _scaled(weights[variable], weights[-variable])
            self.pairs[variable] = pair
            self._denominators[denominator] += 1
            lengths[variable] = [*map(len, numbers)]
            words += [word for number in numbers for word in number]
        self.words, self.starts = words, np.concatenate([[0], np.cumsum(lengths)])
        self.is_weighted = lengths[:, 0] > 0
        # Cancellation could leave no correct digit, so negative weights are counted exactly.
        self.precision = _PRECISION if weights and min(weights.values()) >= 0 else 0

    def new_arithmetic(self) -> Arithmetic:
        return Arithmetic(kind=REAL, reals=Reals(precision=self.precision))

    def of_constrained_variables(self) -> tuple[dict[int, tuple[int, int]], int]:
        """The pairs that tell models apart, and the factor that all other variables give."""
        used = used_mask(self._formula)
        pairs = {v: pair for v, pair in self.pairs.items() if used[v] and pair[0] != pair[1]}
        factors = [t if used[v] else t + f for v, (t, f) in self.pairs.items() if v not in pairs]
        is_free = ~used & ~self.is_weighted
        return pairs, math.prod(factors) << int(is_free[counted_variables(self._formula)].sum())

    def count(self, mantissa: int, exponent: int) -> int | Decimal:
        if not self._formula.weights:
            return mantissa << exponent
        excess = max(0, mantissa.bit_length() - 200)
        with decimal.localcontext(_WIDE):
            value = (mantissa >> excess) * Decimal(2) ** (exponent + excess)
            for denominator, times in self._denominators.items():
                value /= Decimal(denominator) ** times
        # The last digits depend on the order of the sums, and must not decide a tie.
        with decimal.localcontext(_WIDE, prec=_TRUSTED_DIGITS):
            return rounded(+value)


def times(left: Decimal, right: Decimal) -> Decimal:
    return _WIDE.multiply(left, right)


def shifted(value: Decimal, places: int) -> Decimal:
    return _WIDE.scaleb(value, places)


def log10(value: Decimal) -> float:
    """Of the absolute value."""
    return float(_WIDE.log10(value.copy_abs()))


def divided(fraction: Fraction) -> Decimal:
    return _WIDE.divide(fraction.numerator, fraction.denominator)


def rounded(value: Decimal | int) -> Decimal:
    with decimal.localcontext(_WIDE, prec=SIGNIFICANT_DIGITS):
        return (+Decimal(value)).normalize()
