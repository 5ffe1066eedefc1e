"""Reads a DRAT proof, text or binary and packed or not, as batches of added and deleted clauses.

CryptoMiniSat writes FRAT, which is text DRAT with clause numbers, hints and more kinds of line.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cnftools import _limits
from cnftools._dimacs.decoding import Read, UnreadableError, line_chunks, unpacked
from cnftools._errors import BarbetError
from cnftools._formula.literals import decode
from cnftools._formula.rows import Mask, RowBuffer, Rows, end_row
from cnftools._kernels import Int8s, State, entry, kernel

_HEAD_BYTES, _CHUNK_BYTES = 1 << 16, 1 << 20
_ADD, _DELETE, _COMMENT, _MINUS, _ZERO, _NINE = b"adc-09"
_SPACE, _NEWLINE, _RETURN = b" \n\r"
_FRAT_START = re.compile(rb"(\s*c.*\n)*+\s*[oa] +(x +)?\d")
_HIGHEST = _limits.MAX_VARIABLES
_STRAY_BYTE, _TOO_HIGH = 1, 2


class Steps(NamedTuple):
    clauses: Rows  # as written, so in any order and perhaps with repeats
    is_deletion: Mask


class _Parser(State):
    clauses: RowBuffer
    is_deletion: Int8s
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
        is_binary = _is_binary(stream.peek(_HEAD_BYTES))
        for chunk in _binary_chunks(stream.read) if is_binary else _text_chunks(stream.read):
            parser, data = _Parser(), rest + chunk
            parse = _parse_binary if is_binary else _parse_text
            parse(parser, np.frombuffer(data, np.int8).copy())
            rest, is_deletion = data[parser.parsed :], parser.is_deletion.take().view(np.bool_)
            self.steps += len(is_deletion)
            if parser.fault:
                raise UnreadableError(_cause(parser.fault, rest, is_binary))
            if len(rest) > _limits.MAX_LINE_BYTES:
                raise UnreadableError(f"it passes the limit of {_limits.MAX_LINE_BYTES:,} bytes")
            rows = parser.clauses.take()
            yield Steps(Rows(rows.literals[: rows.offsets[-1]], rows.offsets), is_deletion)
        self.is_cut_off = bool(rest)


def _is_binary(head: bytes) -> bool:
    """A zero byte ends each binary step. Text has them only in a wide encoding, beside its `d`."""
    if head.startswith(b"d"):
        return head[1:2] != b"\0" and (b"\0" in head or not head.isascii())
    return head.startswith(b"a") and (b"\0" in head or not head[1:2].isspace())


def _binary_chunks(read: Read) -> Iterator[bytes]:
    while chunk := read(_CHUNK_BYTES):
        yield chunk


def _text_chunks(read: Read) -> Iterator[bytes]:
    is_frat = None
    for chunk in line_chunks(read, is_limited=False):
        chunk = chunk if chunk.endswith((b"\n", b"\r")) else chunk.removesuffix(b"-") + b"\n"
        is_frat = bool(_FRAT_START.match(chunk)) if is_frat is None else is_frat
        if is_frat:
            _blank_all_but_drat(text := np.frombuffer(chunk, np.int8).copy())
            chunk = text.tobytes()
        yield chunk


def _cause(fault: int, rest: bytes, is_binary: bool) -> str:
    if fault == _TOO_HIGH:
        return f"a variable passes the limit of {_HIGHEST:,}"
    if is_binary:
        return f"a step of binary DRAT starts with a or d, not with byte {rest[0]}"
    word = rest[:20].decode("latin-1").split()[0]
    kinds = {"p": "a formula", "d": "LRAT", "s": "a solver's answer"}
    hint = f"; it looks like {kinds[word]}" if word in kinds else ""
    return f"{word!r} has no place here in a DRAT proof{hint}"


@kernel
def _end_step(p: _Parser, is_deletion: bool, at: int) -> None:
    end_row(p.clauses)
    p.is_deletion.append(is_deletion)
    p.parsed = at


@entry
def _parse_binary(p: _Parser, data: Int8s) -> None:
    """A literal is 2v or 2v + 1, seven bits to a byte, with the top bit set in all but the last."""
    code = shift = 0
    for at in range(len(data)):
        if at == p.parsed:
            if data[at] != _ADD and data[at] != _DELETE:
                p.fault = _STRAY_BYTE
                return
            continue
        code |= (data[at] & 127) << shift
        shift += 7
        if code >> 1 > _HIGHEST or shift > 35:
            p.fault = _TOO_HIGH
            return
        if data[at] >= 0:
            if code > 1:
                p.clauses.literals.append(decode(code))
            else:
                _end_step(p, data[p.parsed] == _DELETE, at + 1)
            code = shift = 0


@kernel
def _is_blank(byte: int) -> bool:
    return 0 <= byte <= _SPACE


@kernel
def _is_line_end(byte: int) -> bool:
    return byte in (_NEWLINE, _RETURN)


@entry
def _blank_all_but_drat(text: Int8s) -> None:
    """`a 7 1 2 0 l 5 6 0` becomes `1 2 0`, and `d 7 1 2 0` loses its 7. Other lines go."""
    at = 0
    while at < len(text):
        kind, words, is_after_blank = text[at], 0, True
        is_step = kind in (_ADD, _DELETE) and at + 2 < len(text)
        is_step = is_step and _ZERO <= text[at + 2] <= _NINE
        while not _is_line_end(text[at]):
            is_new = not _is_blank(text[at]) and is_after_blank
            words += is_new
            is_after_blank, is_last = _is_blank(text[at]), is_new and text[at] == _ZERO
            if not is_step or words == 2 or (words == 1 and kind == _ADD):
                text[at] = _SPACE
            is_step = is_step and not (is_last and words > 2)
            at += 1
        at += 1


@entry
def _parse_text(p: _Parser, text: Int8s) -> None:
    """The text ends with a line end."""
    at, is_open, is_deletion = 0, False, False
    while at < len(text):
        start, number = at, 0
        if _is_blank(text[at]):
            at += 1
        elif text[at] == _COMMENT:
            while not _is_line_end(text[at]):
                at += 1
        elif text[at] == _DELETE and not is_open:
            at, is_open, is_deletion = at + 1, True, True
        else:
            at += text[at] == _MINUS
            digits = at
            while _ZERO <= text[at] <= _NINE and number <= _HIGHEST:
                at, number = at + 1, 10 * number + text[at] - _ZERO
            if number > _HIGHEST or at == digits or not _is_blank(text[at]):
                p.fault, p.parsed = _TOO_HIGH if number > _HIGHEST else _STRAY_BYTE, start
                return
            if number:
                p.clauses.literals.append(-number if digits > start else number)
            else:
                _end_step(p, is_deletion, at)
            is_open, is_deletion = number > 0, is_deletion and number > 0
        if not is_open:
            p.parsed = at
