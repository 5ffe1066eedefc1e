"""Sums and products for a circuit's counts: exact, or cut to their leading limbs.

Exact counts at every node take quadratic room on a long formula, so most questions round. That is
harmless while nothing cancels. Where weights can, a number that is not exact ends in a bound on its
relative error, and is never 0. A caller who finds the bound too wide asks again with more limbs.
"""

import math
from typing import NamedTuple

from cnftools._kernels import Int64s, State, kernel
from cnftools._runtime.budget import Budget, exhausted
from counters._numbers.complexes import MARK, Integer, end_of_real, from_words
from counters._numbers.numbers import (
    COMPLEX,
    REAL,
    Arithmetic,
    add as add_plainly,
    double as double_plainly,
    multiply as multiply_plainly,
)
from counters._numbers.reals import (
    LIMB_BITS,
    SHIFT,
    ZERO_WORDS,
    Reals,
    append_cut,
    copy_words,
    set_small,
    top_of,
)

EXACT, ROUGH, FINE = 0, 5, 16  # limbs; all but the highest are full
_BOUNDED, _BOUND_WORDS = -2, 4  # the mark that ends a bound, and the words of both
_LIMB, _DIGIT, _WIDEST = 2.0**LIMB_BITS, 2.0**30, 1e200
_NO_TOP, _FARTHEST = -(1 << 40), 30


class Calculator(State):
    arithmetic: Arithmetic
    bounded_limbs: int  # 0 if no bounds are kept
    unit: float  # of the bounds
    is_lost: bool  # a bound overflowed, so none holds
    other: Int64s
    budget: Budget


class Number(NamedTuple):
    """mantissa * 2^exponent, which is off by at most `error` times its modulus."""

    mantissa: Integer
    exponent: int
    error: float


def new_calculator(limbs: int, is_complex: bool, may_cancel: bool) -> Calculator:
    reals = Reals(precision=0 if may_cancel else limbs)
    return Calculator(
        arithmetic=Arithmetic(kind=COMPLEX if is_complex else REAL, reals=reals),
        bounded_limbs=limbs * may_cancel,
        unit=_LIMB ** (1 - limbs),
    )


def number_of(c: Calculator, words: list[int]) -> Number:
    error = 0.0
    if words[-1] == _BOUNDED:
        *words, high, low, scale, _ = words
        error = math.inf if c.is_lost else (high + low / _DIGIT) * _DIGIT**scale * c.unit
    return Number(*from_words(words), error)


@kernel
def spend(c: Calculator, words: int) -> None:
    """One product can take seconds, so the clock and Ctrl-C are heeded at each operation."""
    c.budget.spent += 1 + (words >> 4)
    if exhausted(c.budget):
        raise TimeoutError("the time limit passed with no result")


@kernel
def _take_bound(number: Int64s) -> float:
    if number.last() != _BOUNDED:
        return 0.0
    at = len(number) - _BOUND_WORDS
    bound = number[at] + number[at + 1] / _DIGIT
    for _ in range(number[at + 2]):
        bound *= _DIGIT
    number.truncate(at)
    return bound


@kernel
def _put_bound(c: Calculator, number: Int64s, bound: float) -> None:
    if bound == 0 or len(number) == ZERO_WORDS:
        return
    if not bound < _WIDEST:
        c.is_lost, bound = True, _WIDEST
    bound, scale = max(bound, 1.0), 0
    while bound >= _DIGIT:
        bound, scale = bound / _DIGIT, scale + 1
    number.append(int(bound))
    number.append(int((bound - int(bound)) * _DIGIT) + 1)
    number.append(scale)
    number.append(_BOUNDED)


@kernel
def _top_of_part(number: Int64s, start: int, stop: int) -> int:
    return top_of(number, start, stop) if stop - start > ZERO_WORDS else _NO_TOP


@kernel
def _top(number: Int64s) -> int:
    """The place above the highest limb."""
    end = end_of_real(number, 0, len(number))
    return max(_top_of_part(number, 0, end), _top_of_part(number, end + 1, len(number)))


@kernel
def _size_of_part(number: Int64s, start: int, stop: int, top: int) -> float:
    gap, size = top - _top_of_part(number, start, stop), 0.0
    if gap > _FARTHEST:
        return 0.0
    for at in range(max(start + ZERO_WORDS, stop - 3), stop):
        size = (size + number[at]) / _LIMB
    for _ in range(gap):
        size /= _LIMB
    return size


@kernel
def _size(number: Int64s, top: int) -> float:
    """The modulus, where a limb at the place `top` counts 1."""
    end = end_of_real(number, 0, len(number))
    real = _size_of_part(number, 0, end, top)
    imag = _size_of_part(number, end + 1, len(number), top)
    if real == 0 or imag == 0:
        return real + imag
    slope, root = min(real, imag) / max(real, imag), 1.2
    for _ in range(4):  # Newton's square root
        root = (root + (1 + slope * slope) / root) / 2
    return max(real, imag) * root


@kernel
def _cut(c: Calculator, number: Int64s, place: int) -> bool:
    """Drop the limbs below the place, and return whether that changed the number."""
    words, end = c.arithmetic.reals.result, end_of_real(number, 0, len(number))
    copy_words(words, number, 0, len(number))
    number.clear()
    is_changed = append_cut(number, words, 0, end, place)
    if end < len(words):
        mark = len(number)
        number.append(MARK)
        is_changed |= append_cut(number, words, end + 1, len(words), place)
        if len(number) == mark + 1 + ZERO_WORDS:
            number.truncate(mark)
    return is_changed


@kernel
def _round(c: Calculator, number: Int64s, bound: float) -> None:
    """Each of the two parts loses less than a unit."""
    is_changed = _cut(c, number, _top(number) - c.bounded_limbs)
    _put_bound(c, number, bound + 2 * is_changed)


@kernel
def _add_bounded(c: Calculator, number: Int64s, other: Int64s) -> None:
    """`error` is absolute, on the scale of `_size`."""
    bound, other_bound = _take_bound(number), _take_bound(other)
    top = max(_top(number), _top(other))
    error = bound * _size(number, top) + other_bound * _size(other, top)
    place = top - c.bounded_limbs - 1
    error += 2 * (int(_cut(c, number, place)) + int(_cut(c, other, place))) / (_LIMB * _LIMB)
    add_plainly(c.arithmetic, number, other)
    if error > 0 and len(number) == ZERO_WORDS:  # it only looks like 0
        set_small(number, 1)
        number[SHIFT] = place
        error += 1 / (_LIMB * _LIMB)
    _round(c, number, error / _size(number, top) if error > 0 else 0.0)


@kernel
def add(c: Calculator, number: Int64s, other: Int64s) -> None:
    if c.bounded_limbs and min(len(number), len(other)) > ZERO_WORDS:
        copy_words(c.other, other, 0, len(other))
        _add_bounded(c, number, c.other)
    elif len(number) == ZERO_WORDS:
        copy_words(number, other, 0, len(other))
    elif len(other) > ZERO_WORDS:
        add_plainly(c.arithmetic, number, other)
    spend(c, len(number))


@kernel
def multiply(c: Calculator, number: Int64s, words: Int64s, start: int, stop: int) -> None:
    """By the number in words[start:stop]."""
    spend(c, len(number) * (stop - start))
    if not c.bounded_limbs:
        multiply_plainly(c.arithmetic, number, words, start, stop)
        return
    copy_words(c.other, words, start, stop)
    bound, other_bound = _take_bound(number), _take_bound(c.other)
    multiply_plainly(c.arithmetic, number, c.other, 0, len(c.other))
    _round(c, number, bound + other_bound + bound * c.unit * other_bound)


@kernel
def double(c: Calculator, number: Int64s, times: int) -> None:
    if times:
        bound = _take_bound(number)
        double_plainly(c.arithmetic, number, times)
        _put_bound(c, number, bound)
