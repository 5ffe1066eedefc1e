"""Integers of any size in kernels, optionally cut to their leading digits.

A number is a vector: its sign, how many low limbs are left out as zeros, and then limbs of 31
bits from the lowest. With a precision this is floating point whose exponent cannot overflow.
"""

from cnftools._kernels import Int64s, State, kernel, leading_zeros
from cnftools._structures.random import Random, random_word
from counters._numbers.limbs import add_multiple, join_limbs, multiply_add, split_limbs

LIMB_BITS = 31
_NEGATIVE, SHIFT, _LIMBS = range(3)
ZERO_WORDS = _LIMBS
_MASK = (1 << LIMB_BITS) - 1


class Reals(State):
    precision: int  # in limbs, or 0 for exact
    result: Int64s


def to_limbs(number: int) -> list[int]:
    return [number < 0, 0, *split_limbs(abs(number), LIMB_BITS)]


def from_limbs(words: list[int]) -> tuple[int, int]:
    """The number as m and e in m * 2^e."""
    size = join_limbs(words[_LIMBS:], LIMB_BITS)
    return -size if words[_NEGATIVE] else size, words[SHIFT] * LIMB_BITS


@kernel
def set_small(number: Int64s, value: int) -> None:
    number.clear()
    number.grow(_LIMBS, 0)
    if value:
        number.append(value)


@kernel
def negate(number: Int64s) -> None:
    number[_NEGATIVE] ^= len(number) > _LIMBS


@kernel
def set_all_ones(number: Int64s, bits: int) -> None:
    """To 2^bits - 1."""
    set_small(number, 0)
    for done in range(0, bits, LIMB_BITS):
        number.append((1 << min(bits - done, LIMB_BITS)) - 1)


@kernel
def set_limbs(number: Int64s, limbs: Int64s, shift: int) -> None:
    """From limbs that start with the highest, above so many limbs of zeros."""
    set_small(number, 0)
    number[SHIFT] = shift
    for index in range(len(limbs) - 1, -1, -1):
        number.append(limbs[index])


@kernel
def copy_words(target: Int64s, source: Int64s, start: int, stop: int) -> None:
    target.clear()
    for index in range(start, stop):
        target.append(source[index])


@kernel
def append_cut(number: Int64s, words: Int64s, start: int, stop: int, place: int) -> bool:
    """Append words[start:stop] less its limbs below the place. Return whether one was not 0."""
    first, shift, is_changed = start + _LIMBS, words[start + SHIFT], False
    while first < stop and (shift < place or not words[first]):
        is_changed |= words[first] != 0
        first, shift = first + 1, shift + 1
    number.append(words[start + _NEGATIVE] if first < stop else 0)
    number.append(shift if first < stop else 0)
    for at in range(first, stop):
        number.append(words[at])
    return is_changed


@kernel
def _take_result(a: Reals, number: Int64s) -> None:
    result, stop = a.result, len(a.result)
    while stop > _LIMBS and not result[stop - 1]:
        stop -= 1
    place = top_of(result, 0, stop) - a.precision if a.precision else result[SHIFT]
    number.clear()
    append_cut(number, result, 0, stop, place)


@kernel
def _start_result(a: Reals, negative: int, shift: int, limbs: int) -> Int64s:
    a.result.clear()
    a.result.grow(_LIMBS + limbs, 0)
    a.result[_NEGATIVE], a.result[SHIFT] = negative, shift
    return a.result


@kernel
def _times_limb(number: Int64s, limb: int) -> None:
    """In place, which is several times as quick. The limb is not 0."""
    carry = 0
    for index in range(_LIMBS, len(number)):
        number[index], carry = multiply_add(number[index], limb, carry, LIMB_BITS)
    if carry:
        number.append(carry)
    if not number[_LIMBS]:
        number[SHIFT] += 1
        for index in range(_LIMBS + 1, len(number)):
            number[index - 1] = number[index]
        number.pop()


@kernel
def multiply_reals(a: Reals, number: Int64s, words: Int64s, start: int, stop: int) -> None:
    """By the number in words[start:stop]."""
    own, theirs = len(number) - _LIMBS, stop - start - _LIMBS
    negative = number[_NEGATIVE] ^ words[start + _NEGATIVE]
    shift = number[SHIFT] + words[start + SHIFT]
    if own and theirs == 1 and not a.precision:
        number[_NEGATIVE], number[SHIFT] = negative, shift
        _times_limb(number, words[stop - 1])
        return
    result = _start_result(a, negative, shift, own + theirs)
    for limb in range(_LIMBS, _LIMBS + theirs):
        add_multiple(result, limb, number, _LIMBS, _LIMBS + own, words[start + limb], LIMB_BITS)
    _take_result(a, number)


@kernel
def double_real(number: Int64s, times: int) -> None:
    if len(number) > _LIMBS:
        number[SHIFT] += times // LIMB_BITS
        _times_limb(number, 1 << times % LIMB_BITS)


@kernel
def top_of(words: Int64s, start: int, stop: int) -> int:
    """The place above the highest limb of the number in words[start:stop]."""
    return words[start + SHIFT] + stop - start - _LIMBS


@kernel
def _stored_limb(words: Int64s, start: int, stop: int, place: int) -> int:
    at = start + _LIMBS + place - words[start + SHIFT]
    return words[at] if start + _LIMBS <= at < stop else 0


@kernel
def _limb(number: Int64s, place: int) -> int:
    return _stored_limb(number, 0, len(number), place)


@kernel
def _random_limb(random: Random, highest: int) -> int:
    mask = (1 << 64 - leading_zeros(highest)) - 1
    limb = random_word(random) & mask
    while limb > highest:
        limb = random_word(random) & mask
    return limb


@kernel
def draws_part(random: Random, words: Int64s, starts: Int64s, part: int, whole: int) -> bool:
    """True with the chance part / whole exactly, for two stored numbers with 0 <= part <= whole.

    It draws a number from its highest limb down, and only as far as the comparisons need.
    """
    start, stop = starts[whole], starts[whole + 1]
    top = top_of(words, start, stop) - 1
    while True:
        place, against_part, against_whole = top, 0, 0
        while place >= 0 and against_whole <= 0 and not (against_part and against_whole):
            limb = _random_limb(random, words[stop - 1] if place == top else _MASK)
            if not against_part:
                against_part = limb - _stored_limb(words, starts[part], starts[part + 1], place)
            if not against_whole:
                against_whole = limb - _stored_limb(words, start, stop, place)
            place -= 1
        if against_whole < 0:
            return against_part < 0


@kernel
def _is_smaller(left: Int64s, right: Int64s, low: int, high: int) -> bool:
    for place in range(high - 1, low - 1, -1):
        if _limb(left, place) != _limb(right, place):
            return _limb(left, place) < _limb(right, place)
    return False


@kernel
def add_reals(a: Reals, number: Int64s, other: Int64s) -> None:
    if len(number) == _LIMBS:
        copy_words(number, other, 0, len(other))
        return
    if len(other) == _LIMBS:
        return
    low = min(number[SHIFT], other[SHIFT])
    high = max(top_of(number, 0, len(number)), top_of(other, 0, len(other)))
    if a.precision:
        low = max(low, high - a.precision - 1)
    sign, larger, smaller = 1, number, other
    if number[_NEGATIVE] != other[_NEGATIVE]:
        sign = -1
        if _is_smaller(number, other, low, high):
            larger, smaller = other, number
    result, carry = _start_result(a, larger[_NEGATIVE], low, high - low + 1), 0
    for place in range(low, high + 1):
        carry += _limb(larger, place) + sign * _limb(smaller, place)
        result[_LIMBS + place - low], carry = carry & _MASK, carry >> LIMB_BITS
    _take_result(a, number)
