"""Rows of literals as lines of text."""

from collections.abc import Iterator

import numpy as np

from cnftools._formula.rows import RowBuffer, Rows, row_at
from cnftools._kernels import Int8s, entry, kernel

_NEWLINE, _SPACE, _MINUS, _ZERO = b"\n -0"
_LITERALS_A_CHUNK = 1 << 17
_LONGEST_LITERAL = len("-2147483647 ")


def row_lines(rows: Rows, prefix: bytes) -> Iterator[bytes]:
    buffer, marker, start = RowBuffer.reading(rows), np.frombuffer(prefix, np.int8), 0
    while start < len(rows):
        reach = np.searchsorted(rows.offsets, rows.offsets[start] + _LITERALS_A_CHUNK)
        stop = min(int(reach), len(rows))
        literals = int(rows.offsets[stop] - rows.offsets[start])
        text = np.empty(literals * _LONGEST_LITERAL + (stop - start) * (len(prefix) + 2), np.int8)
        yield text[: _format_rows(buffer, start, stop, marker, text)].tobytes()
        start = stop


@kernel
def _format_literal(text: Int8s, at: int, literal: int) -> int:
    text[at] = _MINUS
    at += literal < 0
    rest, end, power = abs(literal), at + 1, 10
    while power <= rest:
        end, power = end + 1, power * 10
    for position in range(end - 1, at - 1, -1):
        tenth = rest * 0xCCCCCCCD >> 35  # division by ten, exact for 31 bits
        text[position] = _ZERO + rest - 10 * tenth
        rest = tenth
    text[end] = _SPACE
    return end + 1


@kernel
def append_number(text: Int8s, number: int) -> None:
    """With a space after it."""
    start = len(text)
    text.grow(start + _LONGEST_LITERAL, 0)
    text.truncate(_format_literal(text, start, number))


@entry
def _format_rows(rows: RowBuffer, start: int, stop: int, prefix: Int8s, text: Int8s) -> int:
    at = 0
    for index in range(start, stop):
        for byte in prefix:
            text[at] = byte
            at += 1
        for literal in row_at(rows, index):
            at = _format_literal(text, at, literal)
        text[at], text[at + 1] = _ZERO, _NEWLINE
        at += 2
    return at
