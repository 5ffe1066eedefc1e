"""From a variable's counts in its component to its share, and to its count in the whole formula."""

import functools
import math
from collections.abc import Callable

from cnftools._complex import Complex, complex_or_real
from counters._compiled.calculator import Number
from counters._compiled.values import Evaluation
from counters._numbers.complexes import Integer
from counters._result import Value

_BEYOND_DOUBLES, _GUARD_BITS = 1100, 128
_LEAST = math.ulp(0.0)


def share_of(true: Number, false: Number, both: Number) -> complex:
    """The nearest double, except that it is 0 or 1 only if the share is."""
    if not false.mantissa:
        return complex(1)
    share = _ratio(true, both)
    if share.real != 1:
        return share
    rest = _ratio(false, both)
    return complex(math.nextafter(1, -rest.real * math.inf) if rest.real else 1, 0 - rest.imag)


def _over_a_real(above: Integer, below: Integer) -> tuple[Integer, int]:
    if isinstance(below, Complex):
        conjugate = Complex(below.real, -below.imag)
        return above * conjugate, (below * conjugate).real
    return above, below


def _ratio(part: Number, whole: Number) -> complex:
    above, below = _over_a_real(part.mantissa, whole.mantissa)
    exponent = part.exponent - whole.exponent
    if not isinstance(above, Complex):
        return complex(_quotient(above, below, exponent))
    real, imag = above.real, above.imag
    if error := part.error + whole.error:  # a part within the error is only noise
        noise = max(abs(real), abs(imag)) >> -math.frexp(2 * error)[1]
        real, imag = real * (abs(real) > noise), imag * (abs(imag) > noise)
    return complex(_quotient(real, below, exponent), _quotient(imag, below, exponent))


def _quotient(above: int, below: int, exponent: int) -> float:
    if not above:
        return 0.0
    sign, gap = 1 if (above > 0) == (below > 0) else -1, above.bit_length() - below.bit_length()
    exponent = max(-_BEYOND_DOUBLES - gap, min(exponent, _BEYOND_DOUBLES - gap))
    try:
        return (above << max(exponent, 0)) / (below << max(-exponent, 0)) or sign * _LEAST
    except OverflowError:  # weights that cancel can leave almost nothing of the count
        return sign * math.inf


def count_in_whole(evaluation: Evaluation) -> Callable[[Number, Number], Value]:
    """A function of the counts that a variable has in its component: true, and either way."""
    total, weights = evaluation.total(), evaluation.weights

    def rounded(true: Number, both: Number) -> Value:
        extra = both.mantissa.real.bit_length() + _GUARD_BITS
        mantissa = (true.mantissa.real * total.mantissa.real << extra) // both.mantissa.real
        return weights.count(mantissa, true.exponent + total.exponent - both.exponent - extra)

    @functools.cache
    def other_components(both: Number) -> Integer:
        """`both` is twice its component's count."""
        twice = total.mantissa << total.exponent + 1
        above, below = _over_a_real(twice, both.mantissa << both.exponent)
        product: Integer = complex_or_real(above.real // below, above.imag // below)
        return product

    def exact(true: Number, both: Number) -> Value:
        twice = (true.mantissa << true.exponent) * other_components(both)
        return weights.count(complex_or_real(twice.real >> 1, twice.imag >> 1), 0)

    return rounded if evaluation.limbs else exact
