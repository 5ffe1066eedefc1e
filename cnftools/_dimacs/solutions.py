"""Models as text: a SAT solver's `s` and `v` lines, and a line for each of many."""

import itertools
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from cnftools._dimacs.decoding import Read, UnreadableError, line_chunks
from cnftools._dimacs.directives import quoted
from cnftools._errors import DimacsError
from cnftools._formula.rows import Mask, Variables
from cnftools._kernels import Int8s, Int64s, entry

SATISFIABLE, UNSATISFIABLE = 10, 20  # a solver's exit statuses

_LITERALS_A_LINE = 12
_MINUS, _ZERO, _NEWLINE = b"-0\n"


def solution_text(model: Sequence[int] | None) -> str:
    if model is None:
        return "s UNSATISFIABLE\n"
    words = [*map(str, model), "0"]
    starts = range(0, len(words), _LITERALS_A_LINE)
    lines = (f"v {' '.join(words[start : start + _LITERALS_A_LINE])}\n" for start in starts)
    return "s SATISFIABLE\n" + "".join(lines)


def assignment_lines(variables: Variables, tables: Iterable[Mask]) -> Iterator[bytes]:
    """A chunk for each table, so that a reader gets them as they come."""
    words = [b"%d " % variable for variable in variables.tolist()]
    digits = np.frombuffer(b"".join(words), np.int8)
    starts = np.fromiter(itertools.accumulate(map(len, words), initial=0), np.int64)
    for table in tables:
        text = np.empty(len(table) * (len(digits) + len(words) + 2), np.int8)
        values = np.ascontiguousarray(table).view(np.int8).reshape(-1)
        yield text[: _format(values, len(table), digits, starts, text)].tobytes()


@entry
def _format(values: Int8s, rows: int, digits: Int8s, starts: Int64s, text: Int8s) -> int:
    at, width = 0, len(starts) - 1
    for row in range(rows):
        for column in range(width):
            text[at] = _MINUS
            at += 1 - values[row * width + column]
            for index in range(starts[column], starts[column + 1]):
                text[at] = digits[index]
                at += 1
        text[at], text[at + 1] = _ZERO, _NEWLINE
        at += 2
    return at


def read_solution(read: Read, name: str) -> list[int] | None:
    """The literals on `v` lines, or after `SAT` in MiniSat's result file. None if unsatisfiable."""
    try:
        return _literals(b"".join(line_chunks(read)).decode("latin-1").splitlines(), name)
    except UnreadableError as error:
        raise DimacsError(name, 1, str(error)) from None


def _literals(lines: Iterable[str], name: str) -> list[int] | None:
    literals: list[int] = []
    number, is_bare = 1, False
    for number, words in enumerate(map(str.split, lines), 1):
        if words in (["s", "UNSATISFIABLE"], ["UNSAT"]):
            if literals or is_bare:
                raise DimacsError(name, number, f"{' '.join(words)} follows the start of a model")
            return None
        if words in (["s", "UNKNOWN"], ["s", "INDETERMINATE"], ["INDET"]):
            raise DimacsError(name, number, f"the solver gave no answer: {' '.join(words)}")
        if words[:1] == ["v"] or is_bare:
            for word in words[not is_bare :]:
                if not (word.removeprefix("-").isdecimal() and len(word) < 12):
                    raise DimacsError(name, number, f"{quoted(word)} is not a literal")
                if not int(word):
                    return literals
                literals.append(int(word))
        is_bare |= words == ["SAT"]
    raise DimacsError(name, number, "expected `v` lines that end with 0")
