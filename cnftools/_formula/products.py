"""Products of weights that remember their factors, so that a long one can be written as those."""

from fractions import Fraction

from cnftools._complex import Weight, bit_size

LONGEST_FACTOR = 110  # bits: about the 40 characters that other counters get


class _Product(Fraction):
    factors: tuple[Fraction, ...] = ()  # none in a copy


def multiplied(left: Weight, right: Weight) -> Weight:
    if not isinstance(left, Fraction) or not isinstance(right, Fraction):
        return left * right
    if bit_size(result := left * right) <= LONGEST_FACTOR:
        return result
    *factors, last = factors_of(left)
    for factor in factors_of(right):
        if last != 1 and bit_size(last * factor) > LONGEST_FACTOR:
            factors.append(last)
            last = factor
        else:
            last *= factor
    product = _Product(result)
    product.factors = (*factors, last)
    return product


def factors_of(weight: Fraction) -> tuple[Fraction, ...]:
    return (weight.factors if isinstance(weight, _Product) else ()) or (weight,)
