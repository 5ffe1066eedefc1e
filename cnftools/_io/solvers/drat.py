"""Reads a DRAT or FRAT proof, text or binary and packed or not, as batches of steps.

FRAT is DRAT with clause numbers, hints and more kinds of line. CryptoMiniSat's has XORs too:
`a x`, `i x` and `d x` add and delete one, and `i` adds a clause that XORs imply.
"""

import io
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cnftools import _limits
from cnftools._errors import BarbetError
from cnftools._formula.literals import decode
from cnftools._formula.rows import RowBuffer, Rows, end_row
from cnftools._io.text.decoding import Read, UnreadableError, byte_chunks, line_chunks, unpacked
from cnftools._kernels import Int8s, State, entry, kernel

DELETION, XOR = 1, 2  # the bits of a step's kind
_ADD, _DELETE, _COMMENT, _MINUS, _ZERO, _NINE = b"adc-09"
_IMPLY, _ORIGINAL, _FINAL, _RENAME, _HINTS, _TODO, _X = b"iofrltx"
_SPACE, _NEWLINE, _RETURN = b" \n\r"
_FRAT_START = re.compile(rb"(\s*c.*\n)*+\s*[oai] +(x +)?\d")
_HIGHEST = _limits.MAX_VARIABLES
_STRAY_BYTE, _TOO_HIGH = 1, 2


class Steps(NamedTuple):
    rows: Rows  # as written, so in any order and perhaps with repeats
    kinds: NDArray[np.int8]


class _Parser(State):
    is_frat: bool
    rows: RowBuffer
    kinds: Int8s
    parsed: int  # bytes, to the end of the last whole step, or to the fault
    fault: int


class Proof:
    """Iterate once. `is_cut_off` then says whether a last step was unfinished, and left out."""

    def __init__(self, read: Read, name: str) -> None:
        self._read, self._name = read, name
        self.steps, self.is_cut_off = 0, False

    def __iter__(self) -> Iterator[Steps]:
        try:
            yield from self._batches()
        except UnreadableError as error:
            raise BarbetError(f"{self._name}: step {self.steps + 1}: {error}") from None

    def _batches(self) -> Iterator[Steps]:
        stream, rest = unpacked(self._read), b""
        is_binary = _is_binary(stream.peek())
        for chunk, is_frat in (_binary_chunks if is_binary else _text_chunks)(stream):
            parser, data = _Parser(is_frat=is_frat), rest + chunk
            parse = _parse_binary if is_binary else _parse_text
            parse(parser, np.frombuffer(data, np.int8).copy())
            rest, kinds = data[parser.parsed :], parser.kinds.take()
            self.steps += len(kinds)
            if parser.fault:
                raise UnreadableError(_cause(parser.fault, rest, is_binary, is_frat))
            if len(rest) > _limits.MAX_LINE_BYTES:
                raise UnreadableError(f"it passes the limit of {_limits.MAX_LINE_BYTES:,} bytes")
            rows = parser.rows.take()
            yield Steps(Rows(rows.literals[: rows.offsets[-1]], rows.offsets), kinds)
        self.is_cut_off = bool(rest)


def _is_binary(head: bytes) -> bool:
    """A zero byte ends each binary step. Text has them only in a wide encoding, beside a letter."""
    if head.startswith((b"d", b"o")):
        return head[1:2] != b"\0" and (b"\0" in head or not head.isascii())
    return head.startswith(b"a") and (b"\0" in head or not head[1:2].isspace())


def _binary_chunks(stream: io.BufferedReader) -> Iterator[tuple[bytes, bool]]:
    """Each with whether the proof is FRAT, which starts with a clause of the formula."""
    is_frat = stream.peek().startswith(b"o")
    return ((chunk, is_frat) for chunk in byte_chunks(stream, is_limited=False))


def _text_chunks(stream: io.BufferedReader) -> Iterator[tuple[bytes, bool]]:
    is_frat = None
    for chunk in line_chunks(stream, is_limited=False):
        chunk = chunk if chunk.endswith((b"\n", b"\r")) else chunk.removesuffix(b"-") + b"\n"
        is_frat = bool(_FRAT_START.match(chunk)) if is_frat is None else is_frat
        if is_frat:
            _blank_all_but_steps(text := np.frombuffer(chunk, np.int8).copy())
            chunk = text.tobytes()
        yield chunk, is_frat


def _cause(fault: int, rest: bytes, is_binary: bool, is_frat: bool) -> str:
    if fault == _TOO_HIGH:
        return f"a variable passes the limit of {_HIGHEST:,}"
    if is_binary and is_frat:
        return f"no step of binary FRAT starts with byte {rest[0]}"
    if is_binary:
        return f"a step of binary DRAT starts with a or d, not with byte {rest[0]}"
    word = rest[:20].split()[0].decode(errors="replace")
    if is_frat and word == "o":
        return "the solver read x lines: give it what barbet blast writes"
    kinds = {"p": "a formula", "d": "LRAT", "s": "a solver's answer"}
    hint = f"; it looks like {kinds[word]}" if word in kinds else ""
    return f"{word!r} has no place here in a {'FRAT' if is_frat else 'DRAT'} proof{hint}"


@kernel
def _end_step(p: _Parser, kind: int, at: int) -> None:
    end_row(p.rows)
    p.kinds.append(kind)
    p.parsed = at


@kernel
def _is_step(letter: int, is_frat: bool) -> bool:
    return letter in (_ADD, _DELETE) or (is_frat and letter == _IMPLY)


@entry
def _parse_binary(p: _Parser, data: Int8s) -> None:
    """A literal is 2v or 2v + 1, seven bits to a byte, with the top bit set in all but the last."""
    code = shift = 0
    is_skipped = is_in_number = False  # FRAT's other lines, and the number of a step's clause
    for at in range(len(data)):
        if at == p.parsed:
            is_skipped, is_in_number = not _is_step(data[at], p.is_frat), p.is_frat
            is_known = data[at] in (_ORIGINAL, _FINAL, _RENAME, _HINTS, _TODO, _COMMENT)
            if is_skipped and not (p.is_frat and is_known):
                p.fault = _STRAY_BYTE
                return
        elif is_skipped:
            if not data[at]:
                p.parsed = at + 1
        elif is_in_number:
            is_in_number = data[at] < 0
        else:
            code |= (data[at] & 127) << shift
            shift += 7
            if code >> 1 > _HIGHEST or shift > 35:
                p.fault = _TOO_HIGH
                return
            if data[at] >= 0:
                if code > 1:
                    p.rows.literals.append(decode(code))
                else:
                    _end_step(p, DELETION * (data[p.parsed] == _DELETE), at + 1)
                code = shift = 0


@kernel
def _is_blank(byte: int) -> bool:
    return 0 <= byte <= _SPACE


@kernel
def _is_line_end(byte: int) -> bool:
    return byte in (_NEWLINE, _RETURN)


@kernel
def _next_word(text: Int8s, at: int) -> int:
    """Where the word after this one starts, or the line ends."""
    while not _is_blank(text[at]):
        at += 1
    while _is_blank(text[at]) and not _is_line_end(text[at]):
        at += 1
    return at


@kernel
def _blank(text: Int8s, start: int, stop: int) -> None:
    for at in range(start, stop):
        text[at] = _SPACE


@entry
def _blank_all_but_steps(text: Int8s) -> None:
    """`a 7 1 2 0 l 5 6 0` becomes `1 2 0`, and `d x 7 1 2 0` loses its 7.

    Other lines go, except for an XOR of the formula, which the parser is to stop at.
    """
    at = 0
    while at < len(text):
        if _is_blank(text[at]):
            at += 1
            continue
        letter, second = text[at], _next_word(text, at)
        is_xor = text[second] == _X
        if _is_step(letter, True):
            if letter != _DELETE:
                text[at] = _SPACE
            number = _next_word(text, second) if is_xor else second
            at, is_last = _next_word(text, number), False
            _blank(text, number, at)
            while not is_last and not _is_line_end(text[at]):
                is_last, at = text[at] == _ZERO, _next_word(text, at)
        elif letter == _ORIGINAL and is_xor:
            at = second
        while not _is_line_end(text[at]):
            text[at], at = _SPACE, at + 1


@entry
def _parse_text(p: _Parser, text: Int8s) -> None:
    """The text ends with a line end."""
    at, is_open, kind = 0, False, 0
    while at < len(text):
        start, number = at, 0
        if _is_blank(text[at]):
            at += 1
        elif text[at] == _COMMENT:
            while not _is_line_end(text[at]):
                at += 1
        elif text[at] == _DELETE and not is_open:
            at, is_open, kind = at + 1, True, DELETION
        elif text[at] == _X and p.is_frat:
            at, is_open, kind = at + 1, True, kind | XOR
        else:
            at += text[at] == _MINUS
            digits = at
            while _ZERO <= text[at] <= _NINE and number <= _HIGHEST:
                at, number = at + 1, 10 * number + text[at] - _ZERO
            if number > _HIGHEST or at == digits or not _is_blank(text[at]):
                p.fault, p.parsed = _TOO_HIGH if number > _HIGHEST else _STRAY_BYTE, start
                return
            if number:
                p.rows.literals.append(-number if digits > start else number)
            else:
                _end_step(p, kind, at)
                kind = 0
            is_open = number > 0
        if not is_open:
            p.parsed = at
