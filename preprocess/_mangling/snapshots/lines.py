"""The small files beside a snapshot, which are lines of numbers."""

import os
from collections.abc import Iterator

from cnftools._errors import DimacsError
from cnftools._io.text.decoding import UnreadableError, line_chunks, unpacked
from cnftools._io.text.words import quoted
from cnftools._limits import MAX_VARIABLES


def number_lines(path: str | os.PathLike[str]) -> Iterator[tuple[int, list[int]]]:
    """Each line's number and its literals. Blank lines and comments are left out."""
    name, at = os.fspath(path), 0
    with open(path, "rb") as file:
        try:
            chunks = line_chunks(unpacked(file.read))
            lines = (line for chunk in chunks for line in chunk.splitlines())
            for at, line in enumerate(lines, 1):
                if (words := line.decode().split()) and words[0][0] not in "c#":
                    yield at, [_literal(word, name, at) for word in words]
        except UnreadableError as error:
            raise DimacsError(name, at + 1, str(error)) from None


def _literal(word: str, name: str, line: int) -> int:
    if not (word.isascii() and word.removeprefix("-").isdecimal()):
        raise DimacsError(name, line, f"{quoted(word)} is not a number")
    if len(word) > 20 or abs(int(word)) > MAX_VARIABLES:
        raise DimacsError(name, line, f"{quoted(word)} passes the limit of {MAX_VARIABLES:,}")
    return int(word)
