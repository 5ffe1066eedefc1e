"""A formula's weights as the values of rows, and the values of the roots as its count."""

import functools
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from cnftools._complex import Complex
from cnftools._formula.formula import Formula
from cnftools._formula.variables import mask_of
from counters._engines.tree.tables.values import (
    DOUBLES,
    INTEGERS,
    LIMB_BITS,
    SCALE_BITS,
    Values,
    limbs_for,
)
from counters._numbers.complexes import Integer
from counters._numbers.limbs import join_limbs, split_limbs
from counters._numbers.tally import Tally, product_of
from counters._numbers.weights import IntegerWeights
from counters._result import Count

_FRACTION_BITS = 128


class Weighing:
    def __init__(self, formula: Formula, rational: bool) -> None:
        self._weights = IntegerWeights(formula, rational)
        pairs, self._factor = self._weights.of_constrained_variables()
        self.may_round = self._weights.precision > 0
        self.is_weighed = mask_of(formula.num_vars, np.array([*pairs], np.int32))
        is_signed = any(number.real < 0 for pair in pairs.values() for number in pair)
        self._parts = 4 if self._weights.is_complex else 1 + is_signed
        words_of = functools.cache(self._words_of)
        lengths, words = np.zeros(formula.num_vars + 2, np.int64), []
        for variable, pair in sorted(pairs.items()):
            words += words_of(pair)
            lengths[variable + 1] = len(words_of(pair))
        self.values = Values(
            kind=DOUBLES if self.may_round else INTEGERS,
            parts=self._parts,
            one=self._words_of((1,)),
            weights=words,
            weight_starts=np.cumsum(lengths),
        )

    def _words_of(self, numbers: tuple[Integer, ...]) -> list[int]:
        """All of one length."""
        if self.may_round:
            return [word for number in numbers for word in _double_words(number.real)]
        parts = [max(part, 0) for number in numbers for part in self._signed_parts(number)]
        count = limbs_for(max(parts).bit_length())
        return [limb for part in parts for limb in split_limbs(part, LIMB_BITS, count)]

    def _signed_parts(self, number: Integer) -> list[int]:
        return [number.real, number.imag, -number.real, -number.imag][:: 4 // self._parts]

    def tally(self, roots: Iterable[list[int]]) -> Tally:
        """The product of these values, in pairs, since a long number grows with each factor."""
        tallies = [Tally(self._factor, 0, True), *map(self._tally_of, roots)]
        while len(tallies) > 1:
            pairs = zip(tallies[::2], tallies[1::2], strict=False)
            odd = tallies[len(tallies) & ~1 :]
            tallies = [product_of(*pair, self.may_round) for pair in pairs] + odd
        return tallies[0]

    def _tally_of(self, words: list[int]) -> Tally:
        if self.may_round:
            high, low = np.array(words[:2], np.int64).view(np.float64).tolist()
            mantissa = int((Fraction(high) + Fraction(low)) * (1 << _FRACTION_BITS))
            return Tally(mantissa, SCALE_BITS * words[2] - _FRACTION_BITS, True)
        limbs = len(words) // self._parts
        parts = [
            join_limbs(words[at : at + limbs], LIMB_BITS) for at in range(0, len(words), limbs)
        ]
        if self._parts == 4:
            return Tally(Complex(parts[0] - parts[2], parts[1] - parts[3]), 0, True)
        return Tally(parts[0] - sum(parts[1:]), 0, True)

    def count(self, tally: Tally) -> Count:
        value = self._weights.count(tally.mantissa, tally.exponent)
        return Count(
            value=value, exact=True, satisfiable=tally.has_models, method="exact", engine="tree"
        )


def _double_words(number: int) -> list[int]:
    scale = max(number.bit_length() - 1, 0) // SCALE_BITS
    scaled = Fraction(number, 1 << SCALE_BITS * scale)
    high = float(scaled)
    return [*np.array([high, float(scaled - Fraction(high))]).view(np.int64).tolist(), scale]
