"""Machine operations for kernels. Each body says in Python what `lowering` emits."""

import ctypes
import time

from cnftools._kernels.polling import poll
from cnftools._kernels.state import Block, Int64s

_WORD = (1 << 64) - 1


def _signed(word: int) -> int:
    return ctypes.c_int64(word & _WORD).value


def popcount(word: int) -> int:
    return (word & _WORD).bit_count()


def trailing_zeros(word: int) -> int:
    return (word & -word).bit_length() - 1 if word else 64


def leading_zeros(word: int) -> int:
    return 64 - (word & _WORD).bit_length()


def shift_right(word: int, bits: int) -> int:
    """Shift zeros in, where `>>` would copy the sign."""
    return _signed((word & _WORD) >> bits)


def wrapping_add(left: int, right: int) -> int:
    """Add modulo 2^64; a plain `+` that overflows is undefined in a kernel."""
    return _signed(left + right)


def wrapping_multiply(left: int, right: int) -> int:
    return _signed(left * right)


def high_product(left: int, right: int) -> int:
    """The word that `wrapping_multiply` drops, for two that are not negative."""
    return left * right >> 64


def as_float(word: int) -> float:
    """The double with these bits, so that one vector can hold both."""
    return ctypes.c_double.from_buffer(ctypes.c_int64(word)).value


def as_word(number: float) -> int:
    return ctypes.c_int64.from_buffer(ctypes.c_double(number)).value


def clock() -> float:
    return time.clock_gettime(time.CLOCK_MONOTONIC)


def check_signals() -> None:
    """Run Python's signal handlers, or a worker's hook; what they raise unwinds the kernel."""
    poll()
    ctypes.pythonapi.PyErr_CheckSignals()


def exchange(words: Int64s, index: int, word: int) -> int:
    """Swap the word in at one stroke, and see what was written before the old one's `publish`."""
    raise NotImplementedError("only kernels run side by side")


def publish(words: Int64s, index: int, word: int) -> None:
    raise NotImplementedError("only kernels run side by side")


def spread(word: int) -> Block:
    """The word, repeated to fill a block."""
    raise NotImplementedError("only kernels have blocks")


def is_zero(block: Block) -> bool:
    raise NotImplementedError("only kernels have blocks")


def count_ones(block: Block) -> int:
    raise NotImplementedError("only kernels have blocks")


def add_lanes(left: Block, right: Block) -> Block:
    """Here a block is eight doubles, its lanes."""
    raise NotImplementedError("only kernels have blocks")


def multiply_lanes(left: Block, right: Block) -> Block:
    raise NotImplementedError("only kernels have blocks")


def lane_of(block: Block, index: int) -> float:
    raise NotImplementedError("only kernels have blocks")
