"""The words of a line that is no clause: integers, and runs of them."""

from collections.abc import Iterator

import numpy as np

from cnftools._formula.rows import Variables
from cnftools._limits import MAX_VARIABLES

_LONGEST_INTEGER = 18


class BadLineError(Exception):
    """The reader adds the file and the line number."""


def quoted(text: str) -> str:
    return ascii(text if len(text) <= 30 else text[:27] + "...")


def is_integer(word: str) -> bool:
    return word.isascii() and word[word[:1] in "+-" :].isdigit()


def as_integer(word: str, what: str, lowest: int, highest: int) -> int:
    if not is_integer(word):
        raise BadLineError(f"{what} should be an integer, not {quoted(word)}")
    if len(word) > _LONGEST_INTEGER or abs(int(word)) > highest:
        raise BadLineError(f"{what}, {quoted(word)}, is past the limit of {highest:,}")
    if int(word) < lowest:
        raise BadLineError(f"{what} should not be negative, as {word} is")
    return int(word)


def without_end(words: list[str], length: int, form: str) -> list[str]:
    if len(words) < length or words[length:] not in ([], ["0"]):
        raise BadLineError(f"expected `{form}`")
    return words[:length]


def run_words(numbers: Variables) -> Iterator[str]:
    """`FIRST:LENGTH` stands for numbers that rise by one, or for zeros."""
    before, after = numbers[:-1], numbers[1:]
    continues = np.where(before > 0, after == before + 1, after == 0)
    starts = np.flatnonzero(np.append(True, ~continues))[: len(numbers)]
    lengths = np.diff(starts, append=len(numbers))
    for first, length in zip(numbers[starts].tolist(), lengths.tolist(), strict=True):
        yield f"{first}:{length}" if length > 1 else str(first)


class Runs:
    """Collects what `run_words` wrote."""

    def __init__(self) -> None:
        self._runs: list[tuple[int, int]] = []
        self.size = 0

    def read(self, words: list[str]) -> None:
        for first, _, length in (word.partition(":") for word in words):
            start = as_integer(first, "a run's start", 0, MAX_VARIABLES)
            self._runs.append((start, as_integer(length or "1", "a run", 0, MAX_VARIABLES)))
            self.size += self._runs[-1][1]
        if self.size > MAX_VARIABLES:
            raise BadLineError(f"the runs pass the limit of {MAX_VARIABLES:,} variables")

    def numbers(self) -> Variables:
        firsts, lengths = np.array(self._runs, np.int64).reshape(-1, 2).T
        starts = np.repeat(firsts, lengths)
        steps = np.arange(len(starts)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
        return np.where(starts > 0, starts + steps, 0).astype(np.int32)
