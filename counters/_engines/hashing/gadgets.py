"""Turns weights into numbers of models, so that hashing can count and sample them.

A variable whose weights are about as a is to b gets fresh bits, which spell a number below a when
it is true, and below b when it is false.
"""

import math
from collections.abc import Collection
from fractions import Fraction
from typing import NamedTuple

from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula, changed, real_weights, with_rows
from cnftools._formula.rows import RowBuffer, Rows
from cnftools._formula.variables import with_fresh_variables

MOST_BITS = 1100  # of one gadget: enough for any two doubles that sum to 1


class Reduction(NamedTuple):
    """Each model's weight is `factor` times its number of models here, within 1 + `error`."""

    formula: Formula
    factor: Fraction
    error: float


def with_gadgets(formula: Formula, variables: Collection[int], tolerance: float) -> Reduction:
    """These variables lose their weights, which must not be negative."""
    weights, clauses, last = dict(real_weights(formula)), list[list[int]](), formula.num_vars
    share = Fraction(math.expm1(math.log1p(tolerance) / max(len(variables), 1)))
    factor, log_error = Fraction(1), 0.0
    for variable in variables:
        heavy = variable if weights[variable] >= weights[-variable] else -variable
        high, low = weights.pop(heavy), weights.pop(-heavy)
        if not low:
            factor *= high
            clauses.append([heavy])
            continue
        ratio = _simple_fraction(high / low, share)
        factor *= low / ratio.denominator
        log_error += abs(math.log1p(ratio * low / high - 1))
        if (width := (ratio.numerator - 1).bit_length()) > MOST_BITS:
            raise BarbetError(f"hashing takes no weights that differ by over 2^{MOST_BITS}")
        bits = range(last + 1, last + width + 1)
        clauses += _below(heavy, bits, ratio.numerator) + _below(-heavy, bits, ratio.denominator)
        last += width
    wider = with_fresh_variables(formula, last - formula.num_vars, counted=True)
    rows = map(RowBuffer.copying, (formula.clauses + Rows.of(clauses), formula.xors))
    return Reduction(
        changed(with_rows(wider, *rows), weights=weights), factor, math.expm1(log_error)
    )


def _simple_fraction(number: Fraction, tolerance: Fraction) -> Fraction:
    """The first convergent of its continued fraction that is near enough."""
    above, below, rest = (0, 1), (1, 0), number
    while True:
        whole, fraction = divmod(rest, 1)
        above, below = ((old, whole * old + older) for older, old in (above, below))
        near = Fraction(above[1], below[1])
        if max(near, number) <= (1 + tolerance) * min(near, number):
            return near
        rest = 1 / fraction


def _below(condition: int, bits: range, bound: int) -> list[list[int]]:
    clauses, ones = [], [-condition]
    for place, bit in enumerate(bits, 1):
        if (bound - 1) >> (len(bits) - place) & 1:
            ones.append(-bit)
        else:
            clauses.append([*ones, -bit])
    return clauses
