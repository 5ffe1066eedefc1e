"""A count outside the kernels, still scaled as `IntegerWeights` scales it."""

from typing import NamedTuple

from counters._numbers.complexes import Integer, from_words

_BITS_KEPT = 200


class Tally(NamedTuple):
    """mantissa * 2^exponent. Weights can make it 0 though there are models."""

    mantissa: Integer
    exponent: int
    has_models: bool


ZERO = Tally(0, 0, False)


def tally_of(limbs: list[int], has_models: bool) -> Tally:
    return Tally(*from_words(limbs), True) if has_models else ZERO


def _cut(mantissa: Integer, exponent: int, has_models: bool, may_round: bool) -> Tally:
    if not isinstance(mantissa, int):
        return Tally(mantissa, exponent, has_models)
    excess = max(mantissa.bit_length() - _BITS_KEPT, 0) * may_round
    return Tally(mantissa >> excess, exponent + excess if mantissa else 0, has_models)


def sum_of(left: Tally, right: Tally, may_round: bool) -> Tally:
    low = min(left.exponent, right.exponent)
    total = (left.mantissa << left.exponent - low) + (right.mantissa << right.exponent - low)
    return _cut(total, low, left.has_models or right.has_models, may_round)


def product_of(left: Tally, right: Tally, may_round: bool) -> Tally:
    has_models = left.has_models and right.has_models
    return _cut(
        left.mantissa * right.mantissa, left.exponent + right.exponent, has_models, may_round
    )
