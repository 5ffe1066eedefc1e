"""Complex integers of any size, never rounded.

One is its real part and then, unless that is all, a mark and its imaginary part.
"""

from cnftools._complex import Complex
from cnftools._kernels import Int64s, State, kernel
from counters._numbers.reals import (
    ZERO_WORDS,
    Reals,
    add_reals,
    copy_words,
    double_real,
    from_limbs,
    multiply_reals,
    negate,
    set_small,
    to_limbs,
)

MARK = -1  # no limb is negative
Integer = int | Complex


class Complexes(State):
    imag: Int64s
    other_real: Int64s
    other_imag: Int64s
    crossed: Int64s
    term: Int64s


def to_words(number: Integer) -> list[int]:
    if isinstance(number, Complex):
        return [*to_limbs(number.real), MARK, *to_limbs(number.imag)]
    return to_limbs(number)


def from_words(words: list[int]) -> tuple[Integer, int]:
    """The number as m and e in m * 2^e."""
    if MARK not in words[ZERO_WORDS:]:
        return from_limbs(words)
    at = words.index(MARK, ZERO_WORDS)
    (real, real_shift), (imag, imag_shift) = from_limbs(words[:at]), from_limbs(words[at + 1 :])
    low = min(real_shift, imag_shift) if real else imag_shift
    return Complex(real and real << real_shift - low, imag << imag_shift - low), low


@kernel
def end_of_real(words: Int64s, start: int, stop: int) -> int:
    at = start + ZERO_WORDS
    while at < stop and words[at] != MARK:
        at += 1
    return at


@kernel
def _split(words: Int64s, start: int, stop: int, real: Int64s, imag: Int64s) -> None:
    at = end_of_real(words, start, stop)
    copy_words(imag, words, at + 1, stop)
    imag.grow(ZERO_WORDS, 0)
    real.grow(at - start, 0)
    for index in range(at - start):
        real[index] = words[start + index]
    real.truncate(at - start)


@kernel
def _join(number: Int64s, imag: Int64s) -> None:
    if len(imag) > ZERO_WORDS:
        number.append(MARK)
        for word in imag:
            number.append(word)


@kernel
def multiply_complexes(
    z: Complexes, r: Reals, number: Int64s, words: Int64s, start: int, stop: int
) -> None:
    _split(number, 0, len(number), number, z.imag)
    _split(words, start, stop, z.other_real, z.other_imag)
    copy_words(z.crossed, number, 0, len(number))
    copy_words(z.term, z.imag, 0, len(z.imag))
    multiply_reals(r, number, z.other_real, 0, len(z.other_real))
    multiply_reals(r, z.imag, z.other_real, 0, len(z.other_real))
    if len(z.other_imag) > ZERO_WORDS:
        multiply_reals(r, z.crossed, z.other_imag, 0, len(z.other_imag))
        multiply_reals(r, z.term, z.other_imag, 0, len(z.other_imag))
        negate(z.term)
        add_reals(r, number, z.term)
        add_reals(r, z.imag, z.crossed)
    _join(number, z.imag)


@kernel
def add_complexes(z: Complexes, r: Reals, number: Int64s, other: Int64s) -> None:
    _split(number, 0, len(number), number, z.imag)
    _split(other, 0, len(other), z.other_real, z.other_imag)
    add_reals(r, number, z.other_real)
    add_reals(r, z.imag, z.other_imag)
    _join(number, z.imag)


@kernel
def double_complex(z: Complexes, number: Int64s, times: int) -> None:
    _split(number, 0, len(number), number, z.imag)
    double_real(number, times)
    double_real(z.imag, times)
    _join(number, z.imag)


@kernel
def set_small_complex(number: Int64s, real: int, imag: int) -> None:
    set_small(number, abs(real))
    if real < 0:
        negate(number)
    if imag:
        for word in (MARK, int(imag < 0), 0, abs(imag)):
            number.append(word)
