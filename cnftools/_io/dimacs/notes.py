"""Barbet's own `c barbet` lines, as they are collected and as weights and runs are put on them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any

from cnftools._complex import Complex, Weight, format_complex, has_complex
from cnftools._formula.formula import NO_VARIABLES, paired_weights
from cnftools._formula.rows import Variables
from cnftools._io.text.words import BadLineError, Runs, as_integer, run_words
from cnftools._limits import MAX_VARIABLES
from cnftools._number_text import format_number

CORE_XORS = b"c barbet core-xors "
_OF_RUNS = {"origins", "defined", "intact", "outputs", "core-empty"}
_OF_RUNS |= {"original-variables", "original-counted"}
_OF_WEIGHTS = ("original-weight", "core-weight")
_RUNS_A_LINE = 4000  # some parsers skip only so much of a comment
_ONE = Fraction(1)


class Notes:
    """By each note's first word. One that a later release brought in is kept, and never used."""

    def __init__(self) -> None:
        self.words: dict[str, list[str]] = {}
        self.runs: dict[str, Runs] = {}
        self.core_xors: list[bytes] = []
        self._weights: dict[str, dict[int, Weight]] = {note: {} for note in _OF_WEIGHTS}

    def read(self, note: str, words: list[str], weight_of: Callable[[list[str]], Weight]) -> None:
        if note in _OF_RUNS:
            self.runs.setdefault(note, Runs()).read(words)
        elif note in _OF_WEIGHTS:
            if not words or not (
                x := as_integer(words[0], "a literal", -MAX_VARIABLES, MAX_VARIABLES)
            ):
                raise BadLineError(f"expected `c barbet {note} LITERAL WEIGHT`")
            self._weights[note][x] = weight_of(words[1:])
        else:
            self.words.setdefault(note, []).extend(words)

    def numbers(self, note: str) -> Variables:
        return self.runs[note].numbers() if note in self.runs else NO_VARIABLES

    def weights(self, note: str, written: Mapping[int, Weight]) -> dict[int, Weight]:
        """Undoes `weight_notes`."""
        noted = self._weights[note]
        return paired_weights({**written, **noted}) if noted else dict(written)


def runs_note(note: str, numbers: Variables) -> str:
    words = list(run_words(numbers))
    starts = range(0, len(words) or 1, _RUNS_A_LINE)
    return "\n".join(" ".join(["c barbet", note, *words[at : at + _RUNS_A_LINE]]) for at in starts)


def weight_texts(weights: Mapping[int, Weight]) -> list[tuple[int, str]]:
    """In the order of the variables. If one is complex, all are written so."""
    as_text: Any = format_complex if has_complex(weights.values()) else format_number
    return [(x, as_text(weights[x])) for x in sorted(weights, key=lambda x: (abs(x), x < 0))]


def weight_notes(
    note: str, variables: Iterable[int], meant: Mapping[int, Weight], written: Mapping[int, Weight]
) -> Iterator[str]:
    """For each of these variables whose weight lines do not say what is meant."""
    for variable in variables:
        literals = variable, -variable
        if any(
            meant.get(x) is not written.get(x) and meant.get(x) != written.get(x) for x in literals
        ):
            for literal in literals:
                w = meant.get(literal, _ONE)
                text = format_complex(w) if isinstance(w, Complex) else format_number(w)
                yield f"c barbet {note} {literal} {text}"
