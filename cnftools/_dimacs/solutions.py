"""A SAT solver's `s` and `v` lines."""

from collections.abc import Iterable, Sequence

from cnftools._dimacs.decoding import Read, UnreadableError, line_chunks
from cnftools._dimacs.directives import quoted
from cnftools._errors import DimacsError

_LITERALS_A_LINE = 12


def solution_text(model: Sequence[int] | None) -> str:
    if model is None:
        return "s UNSATISFIABLE\n"
    words = [*map(str, model), "0"]
    starts = range(0, len(words), _LITERALS_A_LINE)
    lines = (f"v {' '.join(words[start : start + _LITERALS_A_LINE])}\n" for start in starts)
    return "s SATISFIABLE\n" + "".join(lines)


def read_solution(read: Read, name: str) -> list[int]:
    """The literals on `v` lines, or after `SAT` in MiniSat's result file."""
    try:
        return _literals(b"".join(line_chunks(read)).decode("latin-1").splitlines(), name)
    except UnreadableError as error:
        raise DimacsError(name, 1, str(error)) from None


def _literals(lines: Iterable[str], name: str) -> list[int]:
    literals: list[int] = []
    number, is_bare = 1, False
    for number, words in enumerate(map(str.split, lines), 1):
        if words in (["s", "UNSATISFIABLE"], ["UNSAT"], ["s", "UNKNOWN"], ["INDET"]):
            raise DimacsError(name, number, f"the solver found no model: {' '.join(words)}")
        if words[:1] == ["v"] or is_bare:
            for word in words[not is_bare :]:
                if not (word.removeprefix("-").isdecimal() and len(word) < 12):
                    raise DimacsError(name, number, f"{quoted(word)} is not a literal")
                if not int(word):
                    return literals
                literals.append(int(word))
        is_bare |= words == ["SAT"]
    raise DimacsError(name, number, "expected `v` lines that end with 0")
