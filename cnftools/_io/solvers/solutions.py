"""Models as text: a SAT solver's `s` and `v` lines, and a line for each of many."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cnftools._errors import DimacsError
from cnftools._formula.rows import Mask, Variables
from cnftools._io.text.decoding import Read, UnreadableError, line_chunks, unpacked
from cnftools._io.text.words import is_integer, quoted
from cnftools._kernels import Int8s, Int64s, entry

SATISFIABLE, UNSATISFIABLE, OPTIMUM = 10, 20, 30  # a solver's exit statuses

_LITERALS_A_LINE = 12
_SOLVER_LINE = re.compile(r"\s*(v(\s|$)|(s\s+)?(UN)?SAT(ISFIABLE)?\s*$)")
_COUNTED_SAMPLE = re.compile(r"v?((?:-?[0-9]+ )*0):([0-9]{1,6})\s*")  # as the first UniGen writes
_LITERALS = re.compile(r"(?:-?[0-9]{1,9} )*+")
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


class Solutions(NamedTuple):
    """No model at all means that the solver found none."""

    models: list[Variables]
    are_samples: bool


def read_solutions(read: Read, name: str) -> Solutions:
    """A solver's `v` lines, the lines after `SAT` in its result file, or a sampler's lines."""
    try:
        return _solutions(b"".join(line_chunks(unpacked(read))).decode().splitlines(), name)
    except UnreadableError as error:
        raise DimacsError(name, 1, str(error)) from None


def _solutions(lines: list[str], name: str) -> Solutions:
    models: list[Variables] = []
    literals: list[int] | None = None  # of a model that has begun
    is_solver = any(map(_SOLVER_LINE.match, lines))
    is_bare = is_over = False
    for number, line in enumerate(lines, 1):
        words, copies = line.split(), 1
        if words in (["s", "UNKNOWN"], ["s", "INDETERMINATE"], ["INDET"]):
            raise DimacsError(name, number, f"the solver gave no answer: {' '.join(words)}")
        if words in (["s", "UNSATISFIABLE"], ["UNSAT"]):  # which also ends a list of all models
            if literals is not None:
                raise DimacsError(name, number, f"{' '.join(words)} follows the start of a model")
            is_over = True
            continue
        if words == ["SAT"]:
            is_bare, literals = True, literals or []
            continue
        if counted := _COUNTED_SAMPLE.fullmatch(line):
            words, copies = counted[1].split(), int(counted[2])
        elif words[:1] == ["v"]:
            words = words[1:]
        elif not words or not (is_bare or (not is_solver and is_integer(words[0]))):
            continue
        numbers = _numbers(words, name, number)
        if not is_solver and numbers[-1] != 0:
            raise DimacsError(name, number, "a sample should end with 0: was it cut off?")
        for literal in numbers:
            literals = literals or []
            if literal:
                literals.append(literal)
            else:
                models += [np.array(literals, np.int32)] * copies
                literals, is_bare = None, False
    if literals is not None or not (models or is_over):
        raise DimacsError(name, len(lines) or 1, "expected `v` lines or samples that end with 0")
    return Solutions(models, not is_solver)


def _numbers(words: list[str], name: str, line: int) -> list[int]:
    if not _LITERALS.fullmatch(" ".join([*words, ""])):
        stray = next(word for word in words if not _LITERALS.fullmatch(f"{word} "))
        raise DimacsError(name, line, f"{quoted(stray)} is not a literal")
    return list(map(int, words))
