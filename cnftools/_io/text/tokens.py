"""A cursor that cuts text into numbers, names and single symbols, for readers that are kernels.

A name starts with a letter, `_` or a byte outside ASCII, and goes on with those, digits and the
format's own extra characters. It takes in any brackets that follow, as in `s[1,16]`.
"""

import re
from typing import Self

import numpy as np

from cnftools._formula.row_table import RowTable, intern_row
from cnftools._io.text.text import Text
from cnftools._io.text.words import quoted
from cnftools._kernels import Int8s, Int32s, Span, State, kernel
from cnftools._runtime.budget import poll_signals

# Any other kind of token is its own byte, the line feed among them.
END, NUMBER, NAME = range(256, 259)
HUGE = 1 << 59  # numbers stop growing here
NEWLINE, _SPACE, _ZERO, _OPEN, _CLOSE, _UNDERSCORE, _HASH, _A, _Z = b"\n 0[]_#az"
_LOWER_CASE = 0x20
_DOS_END_OF_FILE = 0x1A


class Cursor(State):
    text: Int8s
    is_extra: Int8s  # by ASCII code: whether a name may hold it
    kind: int
    start: int
    stop: int
    value: int  # of a number
    line: int
    packed: Int32s

    @classmethod
    def over(cls, content: bytes, extras: bytes = b"") -> Self:
        """Call `advance` for the first token."""
        cursor = cls(line=1, is_extra=[code in extras for code in range(128)])
        cursor.text.borrow(np.frombuffer(content, np.int8))
        return cursor


def found(cursor: Cursor) -> str:
    """The token, for a message."""
    if cursor.kind in (END, NEWLINE):
        return f"the end of the {'file' if cursor.kind == END else 'line'}"
    return quoted(
        cursor.text.array()[cursor.start : cursor.stop].tobytes().decode(errors="replace")
    )


def line_with(part: str, text: Text) -> int:
    return text.line_at(max(text.content.find(part.encode()), 0))


def names_in(table: RowTable, text: Text) -> list[str]:
    """Use up a table that `name_number` filled."""
    rows = table.rows.take()
    spaced = np.insert(rows.literals, rows.offsets[1:], NEWLINE).astype("<i4")
    names = spaced.tobytes().replace(b"\0", b"").decode()
    if not names.isascii() and (blank := re.search(r"[^\S\n]", names)):
        # It would make a second variable that looks like the first.
        cause = f"a name holds the blank {quoted(blank[0])}: write a plain space"
        text.fail(line_with(blank[0], text), cause)
    return names.split("\n")[:-1]


@kernel
def is_digit(byte: int) -> bool:
    return _ZERO <= byte <= _ZERO + 9


@kernel
def _is_blank(byte: int) -> bool:
    is_control = 9 <= byte <= 13 and byte != NEWLINE
    return byte in (_SPACE, _DOS_END_OF_FILE) or is_control


@kernel
def is_letter(byte: int) -> bool:
    return byte < 0 or _A <= byte | _LOWER_CASE <= _Z or byte == _UNDERSCORE


@kernel
def _name_end(cursor: Cursor, at: int) -> int:
    text = cursor.text
    while at < len(text):
        byte = text[at]
        if byte == _OPEN:
            close = at + 1
            while close < len(text) and text[close] not in (_OPEN, _CLOSE, NEWLINE):
                close += 1
            if close == len(text) or text[close] != _CLOSE:
                return at
            at = close
        elif not (is_letter(byte) or is_digit(byte) or cursor.is_extra[byte]):
            return at
        at += 1
    return at


@kernel
def advance(cursor: Cursor) -> int:
    """Go to the next token, and return its kind."""
    text, at = cursor.text, cursor.stop
    if cursor.kind == NEWLINE:
        cursor.line += 1
        poll_signals(cursor.line)
    while at < len(text) and _is_blank(text[at]):
        at += 1
    cursor.start = at
    if at == len(text):
        cursor.kind = END
    elif is_digit(text[at]):
        value = 0
        while at < len(text) and is_digit(text[at]):
            value = min(10 * value + text[at] - _ZERO, HUGE)
            at += 1
        cursor.kind, cursor.value = NUMBER, value
    elif is_letter(text[at]):
        cursor.kind, at = NAME, _name_end(cursor, at + 1)
    else:
        cursor.kind, at = text[at], at + 1
    cursor.stop = at
    return cursor.kind


@kernel
def take_as_name(cursor: Cursor) -> None:
    """Extend a number or symbol over what a name may hold, for names such as `12gat`."""
    cursor.kind, cursor.stop = NAME, _name_end(cursor, cursor.stop)


@kernel
def take_word(cursor: Cursor) -> None:
    """Extend the token to the next blank."""
    while not 0 <= byte_at(cursor, cursor.stop) <= _SPACE:
        cursor.stop += 1


@kernel
def byte_at(cursor: Cursor, at: int) -> int:
    """0 past the end."""
    return cursor.text[at] if at < len(cursor.text) else 0


@kernel
def go_to(cursor: Cursor, start: int) -> None:
    """Take the token from here on. The line's number is left as it is."""
    cursor.kind, cursor.stop = NAME, start
    advance(cursor)


@kernel
def starts_with(cursor: Cursor, letters: int) -> bool:
    """In either case. Up to eight lower-case letters are packed, the first in the lowest byte."""
    at = cursor.start
    while letters and at < cursor.stop and cursor.text[at] | _LOWER_CASE == letters & 0xFF:
        at, letters = at + 1, letters >> 8
    return not letters


@kernel
def skip_line(cursor: Cursor) -> None:
    """Go to the line feed that ends this line, or to the end."""
    if cursor.kind != NEWLINE:
        while cursor.stop < len(cursor.text) and cursor.text[cursor.stop] != NEWLINE:
            cursor.stop += 1
        advance(cursor)


@kernel
def skip_line_ends(cursor: Cursor) -> None:
    while cursor.kind in (NEWLINE, _HASH):
        skip_line(cursor)
        advance(cursor)


@kernel
def accept(cursor: Cursor, kind: int) -> bool:
    """Step over the token if it is of this kind."""
    if cursor.kind != kind:
        return False
    advance(cursor)
    return True


@kernel
def initial(cursor: Cursor) -> int:
    """A name's first letter in lower case, or 0 for another kind of token."""
    return cursor.text[cursor.start] | _LOWER_CASE if cursor.kind == NAME else 0


@kernel
def is_letter_token(cursor: Cursor, letter: int) -> bool:
    """Whether the token is this lower-case letter alone, in either case."""
    return initial(cursor) == letter and cursor.stop == cursor.start + 1


@kernel
def number_after(cursor: Cursor, letter: int) -> int:
    """12 if the token is `x12` or `X12` and the letter is `x`; -1 if it is not of that form."""
    return number_in(cursor, cursor.start + 1, cursor.stop) if initial(cursor) == letter else -1


@kernel
def number_in(cursor: Cursor, start: int, stop: int) -> int:
    """-1 unless this part of the text is one or more digits."""
    value = 0 if start < stop else -1
    for at in range(start, stop):
        if not is_digit(cursor.text[at]):
            return -1
        value = min(10 * value + cursor.text[at] - _ZERO, HUGE)
    return value


@kernel
def packed_name(cursor: Cursor) -> Span:
    """The token, four bytes to an item, with no blanks: a row for a `RowTable`."""
    cursor.packed.clear()
    length = 0
    for at in range(cursor.start, cursor.stop):
        if not 0 <= cursor.text[at] <= _SPACE:
            if length & 3 == 0:
                cursor.packed.append(0)
            cursor.packed[length >> 2] |= (cursor.text[at] & 0xFF) << (8 * (length & 3))
            length += 1
    return cursor.packed.whole()


@kernel
def name_number(cursor: Cursor, table: RowTable) -> int:
    """The token's number among the names, from 0; a new one gets the next."""
    return intern_row(table, packed_name(cursor))
