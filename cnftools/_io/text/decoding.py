"""From a byte stream, however it was packed and encoded, to chunks of whole lines of UTF-8.

xopen unpacks, and chardet names the encoding. Each takes longer to import than a small file takes
to read, so plain ASCII goes past them.
"""

import codecs
import io
import itertools
import re
from collections.abc import Callable, Iterator
from typing import Any

from cnftools import _limits

_CHUNK_BYTES = 1 << 18
_HEAD_BYTES = 1 << 16
_PRINTABLE_START = re.compile(rb"[\t-\r -~]{16}|[\t-\r -~]*\Z")
# Among more code pages, a few accented names would be too little to go by.
_ENCODINGS = "utf-8 utf-8-sig utf-16 utf-16-le utf-16-be utf-32 utf-32-le utf-32-be cp1252"
# What editors and web pages put in place of ASCII: marks, fixed-width spaces, minus signs.
_TYPOGRAPHY = {
    "\ufeff": b"",
    "\u200b": b"",
    "\u00a0": b" ",
    "\u2009": b" ",
    "\u202f": b" ",
    "\u2212": b"-",
}

Read = Callable[[int], bytes]


class UnreadableError(Exception):
    """The bytes cannot be turned into lines; the reader adds where."""


class _Source(io.RawIOBase):
    """Fills each buffer, so that a pipe gives what a file does. It has no suffix to mislead."""

    def __init__(self, read: Read) -> None:
        self._read, self._has_ended = read, False

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        size = 0
        while size < len(buffer) and not self._has_ended:
            more = self._read(len(buffer) - size)
            buffer[size : size + len(more)] = more
            size, self._has_ended = size + len(more), not more
        return size


def unpacked(read: Read, layers: int = 3) -> io.BufferedReader:
    stream: io.BufferedReader = io.BufferedReader(_Source(read), _HEAD_BYTES)
    if not layers or _PRINTABLE_START.match(stream.peek()):
        return stream
    from xopen import xopen

    file = xopen(stream, "rb", threads=0)

    def read_unpacked(size: int) -> bytes:
        try:
            return file.read(size)
        except (MemoryError, TimeoutError):
            raise
        except Exception as error:  # each decompressor has its own
            cause = f"the gzip, bzip2, xz or zstd data is damaged or cut off ({error})"
            raise UnreadableError(cause) from None

    return stream if file is stream else unpacked(read_unpacked, layers - 1)


def as_utf8(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """The first chunk that is not ASCII settles the encoding, so a name is spelt one way."""
    for chunk in chunks:
        if chunk.isascii() and b"\0" not in chunk:
            yield chunk
            continue
        import chardet

        size = len(chunk) // 4 * 4 if b"\0" in chunk else len(chunk)  # whole letters of UTF-32
        found = chardet.detect(chunk, max_bytes=max(size, 1), include_encodings=_ENCODINGS.split())
        rest, encoding = itertools.chain([chunk], chunks), found["encoding"] or "cp1252"
        yield from map(str.encode, codecs.iterdecode(rest, encoding, "backslashreplace"))


def byte_chunks(stream: io.BufferedReader, is_limited: bool = True) -> Iterator[bytes]:
    total = 0
    while chunk := stream.read(_CHUNK_BYTES) + stream.readline(_HEAD_BYTES):  # to end a letter
        total += len(chunk)
        if is_limited and total > _limits.MAX_BYTES:
            raise UnreadableError(f"the data passes the limit of {_limits.MAX_BYTES:,} bytes")
        yield chunk


def line_chunks(stream: io.BufferedReader, is_limited: bool = True) -> Iterator[bytes]:
    """Each chunk ends a line, except perhaps the last."""
    unfinished = bytearray()
    for chunk in as_utf8(byte_chunks(stream, is_limited)):
        # A final carriage return may be half of a line end.
        if cut := max(chunk.rfind(b"\n"), chunk.rfind(b"\r", 0, -1)) + 1:
            yield _plain(bytes(unfinished) + chunk[:cut])
            unfinished.clear()
        unfinished += chunk[cut:]
        if len(unfinished) > _limits.MAX_LINE_BYTES:
            raise UnreadableError(f"a line passes the limit of {_limits.MAX_LINE_BYTES:,} bytes")
    if rest := _plain(bytes(unfinished)):
        yield rest


def _plain(text: bytes) -> bytes:
    if not text.isascii():
        for character, plain in _TYPOGRAPHY.items():
            text = text.replace(character.encode(), plain)
    return text
