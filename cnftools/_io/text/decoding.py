"""From a byte stream, however it was packed and encoded, to chunks of whole ASCII-like lines."""

import codecs
import io
from collections.abc import Callable, Iterator
from typing import Any

from cnftools import _limits

_CHUNK_BYTES = 1 << 22
_MAGIC_BYTES = 6
_MOST_LAYERS = 3
_PACKINGS = {b"\x1f\x8b": "gzip", b"BZh": "bzip2", b"\xfd7zXZ\x00": "xz"}
_FOREIGN = {b"PK\x03\x04": "zip", b"\x28\xb5\x2f\xfd": "zstd", b"7z\xbc\xaf": "7z"}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_ZERO_PATTERNS = {
    "1010": "utf-16-le",
    "0101": "utf-16-be",
    "1000": "utf-32-le",
    "0001": "utf-32-be",
}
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


class _Rewound(io.RawIOBase):
    """A stream whose first bytes were taken to tell its kind."""

    def __init__(self, read: Read) -> None:
        self._read, self.head = read, b""
        self.peek(_MAGIC_BYTES)

    def peek(self, size: int) -> bytes:
        while len(self.head) < size and (more := self._read(size - len(self.head))):
            self.head += more
        return self.head

    def read(self, size: int = -1) -> bytes:
        taken, self.head = self.head[:size], self.head[size:]
        return taken or self._read(size)

    def kind(self, kinds: dict[bytes, str]) -> str | None:
        return next((kind for magic, kind in kinds.items() if self.head.startswith(magic)), None)


def _unpacking(stream: Any, packing: str) -> Read:
    import bz2
    import gzip
    import lzma
    import zlib

    openers: dict[str, Any] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
    file = openers[packing](stream, "rb")

    def read(size: int) -> bytes:
        try:
            return bytes(file.read(size))
        except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
            raise UnreadableError(f"the {packing} data is damaged or cut off ({error})") from None

    return read


def unpacked(read: Read) -> _Rewound:
    stream = _Rewound(read)
    for _ in range(_MOST_LAYERS):
        if packing := stream.kind(_PACKINGS):
            stream = _Rewound(_unpacking(stream, packing))
    if packing := stream.kind(_FOREIGN):
        raise UnreadableError(f"this is {packing} data: unpack it, or use gzip, bzip2 or xz")
    return stream


def _utf8_chunks(stream: _Rewound, is_limited: bool) -> Iterator[bytes]:
    zeros = "".join("01"[byte > 0] for byte in stream.head[:4])
    encoding = stream.kind(_BYTE_ORDER_MARKS) or _ZERO_PATTERNS.get(zeros)
    decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
    total = 0
    try:
        while chunk := stream.read(_CHUNK_BYTES):
            total += len(chunk)
            if is_limited and total > _limits.MAX_BYTES:
                raise UnreadableError(f"the text passes the limit of {_limits.MAX_BYTES:,} bytes")
            yield decoder.decode(chunk).encode() if decoder else chunk
        if decoder:
            decoder.decode(b"", final=True)
    except UnicodeError:
        raise UnreadableError(f"the {encoding} text is damaged or cut off") from None


def _plain(text: bytes) -> bytes:
    if not text.isascii():
        for character, plain in _TYPOGRAPHY.items():
            text = text.replace(character.encode(), plain)
    return text


def line_chunks(read: Read, *, is_limited: bool = True) -> Iterator[bytes]:
    """Each chunk ends a line, except perhaps the last."""
    yield from lines_of(unpacked(read), is_limited)


def lines_of(stream: _Rewound, is_limited: bool = True) -> Iterator[bytes]:
    unfinished: list[bytes] = []
    for chunk in _utf8_chunks(stream, is_limited):
        # A final carriage return may be half of a line end.
        cut = max(chunk.rfind(b"\n"), chunk.rfind(b"\r", 0, -1)) + 1
        if cut:
            yield _plain(b"".join([*unfinished, chunk[:cut]]))
            unfinished.clear()
        unfinished.append(chunk[cut:])
        if sum(map(len, unfinished)) > _limits.MAX_LINE_BYTES:
            raise UnreadableError(f"a line passes the limit of {_limits.MAX_LINE_BYTES:,} bytes")
    if rest := _plain(b"".join(unfinished)):
        yield rest


def whole_bytes(stream: _Rewound) -> bytes:
    """For a format that is not text."""
    chunks, total = [], 0
    while chunk := stream.read(_CHUNK_BYTES):
        chunks.append(chunk)
        total += len(chunk)
        if total > _limits.MAX_BYTES:
            raise UnreadableError(f"the data passes the limit of {_limits.MAX_BYTES:,} bytes")
    return b"".join(chunks)
