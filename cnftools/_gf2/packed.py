"""Vectors over GF(2) in kernels: 64 columns to a word, from the word at `start` on."""

from cnftools._kernels import Int32s, Int64s, kernel, popcount, trailing_zeros


@kernel
def bit_at(words: Int64s, start: int, column: int) -> int:
    return words[start + (column >> 6)] >> (column & 63) & 1


@kernel
def flip_bit(words: Int64s, start: int, column: int) -> None:
    words[start + (column >> 6)] ^= 1 << (column & 63)


@kernel
def add_words(words: Int64s, start: int, added: int, width: int) -> None:
    """Add the vector that starts at `added`."""
    for word in range(width):
        words[start + word] ^= words[added + word]


@kernel
def count_bits(words: Int64s, start: int, width: int) -> int:
    count = 0
    for word in range(start, start + width):
        count += popcount(words[word])
    return count


@kernel
def append_columns(words: Int64s, start: int, width: int, columns: Int32s) -> None:
    for word in range(width):
        bits = words[start + word]
        while bits:
            columns.append(64 * word + trailing_zeros(bits))
            bits &= bits - 1
