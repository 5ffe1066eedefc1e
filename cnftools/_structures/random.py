"""Hashing and pseudo-random words inside kernels, after SplitMix64."""

from cnftools._kernels import State, kernel, shift_right, wrapping_add, wrapping_multiply

_GOLDEN_RATIO = 0x9E3779B97F4A7C15 - (1 << 64)
_FIRST_MULTIPLIER = 0xBF58476D1CE4E5B9 - (1 << 64)
_SECOND_MULTIPLIER = 0x94D049BB133111EB - (1 << 64)


class Random(State):
    seed: int


def seeded(seed: int) -> Random:
    """Seeds that differed by the generator's step would otherwise give one stream, shifted."""
    import hashlib

    return Random(seed=int.from_bytes(hashlib.shake_128(b"%x" % seed).digest(8), signed=True))


@kernel
def mix(word: int) -> int:
    word = wrapping_add(word, _GOLDEN_RATIO)
    word = wrapping_multiply(word ^ shift_right(word, 30), _FIRST_MULTIPLIER)
    word = wrapping_multiply(word ^ shift_right(word, 27), _SECOND_MULTIPLIER)
    return word ^ shift_right(word, 31)


@kernel
def random_word(random: Random) -> int:
    random.seed = wrapping_add(random.seed, _GOLDEN_RATIO)
    return mix(random.seed)


@kernel
def word_at(seed: int, index: int) -> int:
    """Of the stream with this seed."""
    return mix(wrapping_add(seed, wrapping_multiply(index, _GOLDEN_RATIO)))


@kernel
def random_below(random: Random, bound: int) -> int:
    return shift_right(random_word(random), 1) % bound
