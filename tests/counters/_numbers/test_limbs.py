"""Limbs against Python's integers. The kernels run as Python here, and compiled in every count."""

import random

import pytest

from cnftools._complex import Complex
from counters._numbers.complexes import MARK, from_words, to_words
from counters._numbers.limbs import add_multiple, join_limbs, split_limbs


@pytest.mark.parametrize("bits", [31, 62])
def test_adding_a_multiple(bits):
    rng = random.Random(bits)

    def number(limbs):
        """Limbs of all ones make long carries."""
        choices = [0, 1, (1 << bits) - 1, (1 << bits) - 1, rng.getrandbits(bits)]
        return sum(rng.choice(choices) << bits * at for at in range(limbs))

    for _ in range(2000):
        total, other, factor, at = number(7), number(rng.randint(0, 4)), number(1), rng.randrange(3)
        out, words = split_limbs(total, bits, 8), [-1, *split_limbs(other, bits)]
        add_multiple(out, at, words, 1, len(words), factor, bits)
        assert out == split_limbs(total + (other * factor << bits * at), bits, 8)
        assert join_limbs(out, bits) == total + (other * factor << bits * at)


def test_words_give_the_number_back():
    for number in 0, -1, 3**100, Complex(0, 5), Complex(-(7**40), 2**70):
        mantissa, exponent = from_words(to_words(number))
        assert mantissa << exponent == number


def test_a_negative_shift_is_not_the_mark_of_an_imaginary_part():
    assert from_words([0, MARK, 1]) == (1, -31)
