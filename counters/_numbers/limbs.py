"""Natural numbers as limbs of so many bits, from the lowest. Every long product is made here.

The search keeps limbs of 31 bits, which fit the words of its cache, and the tree limbs of 62.
Callers give the width as a constant, so the compiler leaves only the code for that width.
"""

from cnftools._kernels import (
    Int64s,
    high_product,
    kernel,
    shift_right,
    wrapping_add,
    wrapping_multiply,
)


def split_limbs(number: int, bits: int, count: int = 0) -> list[int]:
    """At least `count` limbs. Going by the digits takes linear time, where shifting would not."""
    digits = (f"{number:b}" if number else "").zfill(bits * count)
    return [int(digits[max(stop - bits, 0) : stop], 2) for stop in range(len(digits), 0, -bits)]


def join_limbs(limbs: list[int], bits: int) -> int:
    return int("".join(f"{limb:0{bits}b}" for limb in reversed(limbs)) or "0", 2)


@kernel
def multiply_add(limb: int, factor: int, addend: int, bits: int) -> tuple[int, int]:
    """The low and the high limb of limb * factor + addend. The addend is a sum of two limbs."""
    mask = (1 << bits) - 1
    if bits < 32:
        total = limb * factor + addend
        return total & mask, total >> bits
    low = wrapping_multiply(limb, factor)
    high = high_product(limb, factor) << 64 - bits | shift_right(low, bits)
    total = wrapping_add(low & mask, addend)
    return total & mask, high + shift_right(total, bits)


@kernel
def add_multiple(
    out: Int64s, at: int, words: Int64s, start: int, stop: int, factor: int, bits: int
) -> None:
    """Add `factor` times words[start:stop] to the number at `at`, which has room for the sum."""
    carry = 0
    for index in range(start, stop):
        out[at], carry = multiply_add(words[index], factor, out[at] + carry, bits)
        at += 1
    while carry:
        out[at], carry = multiply_add(0, 0, out[at] + carry, bits)
        at += 1
