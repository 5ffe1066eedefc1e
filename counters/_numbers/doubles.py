"""Positive numbers as the sum of two doubles, after Dekker: 106 bits, in registers."""

from cnftools._kernels import Int64s, kernel
from counters._numbers.reals import LIMB_BITS, set_limbs

_SPLITTER = 2.0**27 + 1
_LIMB = 2.0**LIMB_BITS
_LIMBS_KEPT = 5


@kernel
def _exact_sum(left: float, right: float) -> tuple[float, float]:
    total = left + right
    part = total - left
    return total, (left - (total - part)) + (right - part)


@kernel
def _halves(number: float) -> tuple[float, float]:
    scaled = _SPLITTER * number
    high = scaled - (scaled - number)
    return high, number - high


@kernel
def plus(high: float, low: float, other_high: float, other_low: float) -> tuple[float, float]:
    total, error = _exact_sum(high, other_high)
    return _exact_sum(total, error + (low + other_low))


@kernel
def times(high: float, low: float, other_high: float, other_low: float) -> tuple[float, float]:
    product = high * other_high
    a, b = _halves(high)
    c, d = _halves(other_high)
    error = ((a * c - product) + a * d + b * c) + b * d + (high * other_low + low * other_high)
    total = product + error
    return total, error - (total - product)


@kernel
def to_number(high: float, low: float, exponent: int, limbs: Int64s, number: Int64s) -> None:
    """The integer part of (high + low) * 2^exponent. `limbs` is scratch."""
    place, scale = exponent // LIMB_BITS, 1.0 * (1 << exponent % LIMB_BITS)
    high, low = high * scale, low * scale
    while high >= _LIMB:
        high, low, place = high / _LIMB, low / _LIMB, place + 1
    while 0 < high < 1:
        high, low, place = high * _LIMB, low * _LIMB, place - 1
    limbs.clear()
    while high > 0 and place >= 0 and len(limbs) < _LIMBS_KEPT:
        limb = int(high) - (int(high) == high and low < 0)
        limbs.append(limb)
        high, low = _exact_sum(high - limb, low)
        high, low, place = high * _LIMB, low * _LIMB, place - 1
    set_limbs(number, limbs, place + 1)
