"""Weights as integers for the search, and the count in the weights' own scale afterwards."""

import decimal
import functools
import math
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from cnftools._complex import (
    Complex,
    Weight,
    are_chances,
    complex_or_real,
    has_complex,
    quarter_turns,
)
from cnftools._formula.formula import Formula, counted_variables
from cnftools._formula.variables import used_mask
from cnftools._runtime.budget import check_time
from counters._numbers.complexes import Integer, to_words
from counters._numbers.numbers import COMPLEX, REAL, Arithmetic
from counters._numbers.reals import Reals
from counters._result import Value

SIGNIFICANT_DIGITS, _TRUSTED_DIGITS = 16, 24
_PRECISION = 5  # limbs: at least 124 bits
_PAIRS_BETWEEN_CHECKS = 10_000
_WIDE = decimal.Context(
    prec=60, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN, traps=[]
)  # not the host's


Pair = tuple[Integer, Integer]


@functools.lru_cache(maxsize=1024)
def _scaled(true: Weight, false: Weight) -> tuple[int, Pair, list[list[int]]]:
    if isinstance(true, Fraction) and isinstance(false, Fraction):
        denominator = math.lcm(true.denominator, false.denominator)
        pair: Pair = int(true * denominator), int(false * denominator)
    else:
        parts = true.real, true.imag, false.real, false.imag
        denominator = math.lcm(*(part.denominator for part in parts))
        scaled = [int(part * denominator) for part in parts]
        pair = complex_or_real(*scaled[:2]), complex_or_real(*scaled[2:])
    return denominator, pair, [*map(to_words, (*pair, pair[0] + pair[1]))]


class IntegerWeights:
    """Each variable's two weights times their common denominator."""

    def __init__(self, formula: Formula, rational: bool = False) -> None:
        """A `rational` count is never rounded."""
        self._formula, weights, words = formula, formula.weights, []
        lengths = np.zeros((formula.num_vars + 1, 3), np.int64)
        self._denominators: Counter[int] = Counter()
        self.pairs: dict[int, Pair] = {}
        for variable in sorted(literal for literal in weights if literal > 0):
            if len(self.pairs) % _PAIRS_BETWEEN_CHECKS == _PAIRS_BETWEEN_CHECKS - 1:
                check_time()
            denominator, pair, numbers = _scaled(weights[variable], weights[-variable])
            self.pairs[variable] = pair
            self._denominators[denominator] += 1
            lengths[variable] = [*map(len, numbers)]
            words += [word for number in numbers for word in number]
        self.words = np.array(words, np.int64)
        self.starts = np.concatenate([[0], np.cumsum(lengths)])
        self.is_weighted = lengths[:, 0] > 0
        self.is_complex = has_complex(weights.values())
        self.may_cancel, self._is_rational = not are_chances(weights.values()), rational
        # Cancellation could leave no correct digit, so then nothing is rounded.
        self.precision = 0 if self.may_cancel or rational or not weights else _PRECISION

    def new_arithmetic(self) -> Arithmetic:
        return Arithmetic(
            kind=COMPLEX if self.is_complex else REAL, reals=Reals(precision=self.precision)
        )

    def real_pairs(self) -> dict[int, tuple[int, int]]:
        """For a formula with no complex weight."""
        return cast("dict[int, tuple[int, int]]", self.pairs)

    def turns(self) -> NDArray[np.int8]:
        """By variable: the power of i that its true weight is of its false one, if from 1 to 3."""
        turns = np.zeros(len(self.is_weighted), np.int8)
        if self.may_cancel:
            turns[[*self.pairs]] = [max(quarter_turns(*pair), 0) for pair in self.pairs.values()]
        return turns

    def of_constrained_variables(self) -> tuple[dict[int, Any], Any]:
        """The pairs that tell models apart, and the factor that all other variables give."""
        used = used_mask(self._formula)
        pairs = {v: pair for v, pair in self.pairs.items() if used[v] and pair[0] != pair[1]}
        factors = [t if used[v] else t + f for v, (t, f) in self.pairs.items() if v not in pairs]
        is_free = ~used & ~self.is_weighted
        product: Any = math.prod(factors)
        return pairs, product << int(is_free[counted_variables(self._formula)].sum())

    def count(self, mantissa: Integer, exponent: int) -> Value:
        if self.is_complex:
            return Complex(*(self._real(part, exponent) for part in (mantissa.real, mantissa.imag)))
        return self._real(mantissa.real, exponent)

    def _real(self, mantissa: int, exponent: int) -> int | Decimal | Fraction:
        if not self._formula.weights:
            return mantissa << exponent
        if self._is_rational:
            below = math.prod(base**times for base, times in self._denominators.items())
            return Fraction(mantissa << exponent, below)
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


def rounded(value: Decimal | Fraction | int) -> Decimal:
    with decimal.localcontext(_WIDE, prec=SIGNIFICANT_DIGITS):
        return (+(divided(value) if isinstance(value, Fraction) else Decimal(value))).normalize()
