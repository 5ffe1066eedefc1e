"""Cuts a text into terms, though names may hold the marks that part terms.

A name that runs over such marks is one term if other marks set it off, as in `Oven, 2 Trays` and
`a,b c`, or if the text cannot be cut in another way.
"""

import itertools
import re
from collections.abc import Callable, Collection, Iterable

from cnftools._errors import BarbetError

MARKS = " ,;"
_ATOM = re.compile(f"[^{MARKS}]+")
_GAP = re.compile(f"[{MARKS}]+")


class TermCutter:
    def __init__(
        self,
        names: Iterable[str],
        is_name: Callable[[str], bool],
        may_be_term: Callable[[str], bool],
    ) -> None:
        """The first test takes in a name's `-` and its value; the second is for any other term."""
        self._is_name, self._may_be_term = is_name, may_be_term
        lengths = {len(_ATOM.findall(name)) for name in filter(_GAP.search, names)}
        # `S[1,3]` is a bit of the word `S[1]`.
        self._lengths = sorted({1, *lengths, *(length - 1 for length in lengths)} - {0, -1})

    def cut(self, text: str, may_end_with_zero: bool) -> list[str]:
        """A part that means nothing is returned as a term, for the caller to report."""
        if not (atoms := [atom.span() for atom in _ATOM.finditer(text)]):
            return []

        def part(start: int, stop: int) -> str:
            return text[atoms[start][0] : atoms[stop - 1][1]]

        gaps = ["", *(text[a[1] : b[0]] for a, b in itertools.pairwise(atoms)), ""]
        size, stops = len(atoms), self._names_at(gaps, part)
        has_zero = may_end_with_zero and size > 1 and part(size - 1, size) == "0"
        words = _word_stops([part(at, at + 1) for at in range(size)], size - has_zero)
        for at, found in stops.items():
            is_new = words[at] not in found and words[at] <= max(found, default=size)
            if is_new and self._may_be_term(part(at, words[at])):
                found.insert(0, words[at])
        is_readable = [False] * size + [True]  # from each atom to the end
        for at in reversed(stops):
            stops[at] = [stop for stop in stops[at] if is_readable[stop]] or stops[at][-1:]
            is_readable[at] = any(is_readable[stop] for stop in stops[at])
        terms, at = [], 0
        while at < size and not (has_zero and at == size - 1):
            choices = stops.get(at) or [words[at]]
            if len(choices) > 1:
                raise _ambiguous(part(0, size), part(at, max(choices)))
            terms.append(part(at, choices[0]))
            at = choices[0]
        return terms

    def _names_at(self, gaps: list[str], part: Callable[[int, int], str]) -> dict[int, list[int]]:
        """By atom, where the names that start there stop. One that is set off hides its parts."""
        size, stops, reach = len(gaps) - 1, {}, 0
        for start in range(size):
            ends = (start + length for length in self._lengths if start + length <= size)
            found = [stop for stop in ends if stop > reach and self._is_name(part(start, stop))]
            set_off = [stop for stop in found if _is_set_off(gaps[start : stop + 1])]
            if start >= reach:
                stops[start] = [stop for stop in found if stop >= max(set_off, default=0)]
                reach = max(set_off, default=reach)
            elif set_off:  # it overlaps the last
                raise _ambiguous(part(0, size), part(start, set_off[-1]))
        return stops


def gap_between(names: Collection[str]) -> str:
    """What no name holds, so that a list of any of them has one reading."""
    text = "\n".join(names) + " " * ("0" in names)  # after a blank, a last 0 would end a clause
    gaps = itertools.chain([" ", ", "], (";" * count + " " for count in itertools.count(1)))
    return next(gap for gap in gaps if gap not in text)


def _ambiguous(text: str, name: str) -> BarbetError:
    return BarbetError(
        f"{text!r} is ambiguous, since {name!r} is one name: "
        "put semicolons between the names, or give each by itself"
    )


def _is_set_off(gaps: list[str]) -> bool:
    """Of a name, from the gap before it to the one after."""
    outer, inner = {gaps[0], gaps[-1]} - {""}, gaps[1:-1]
    return bool(inner) and not any(one in other for one in outer for other in inner)


def _word_stops(atoms: list[str], end: int) -> list[int]:
    """By atom, where the word that starts there stops: with its brackets, as `S[*, 0]` does."""
    stops = [*range(1, len(atoms) + 1)]
    opened: list[int] = []
    for at, atom in enumerate(atoms[:end]):
        for bracket in re.findall(r"[][(){}]", atom):
            if bracket in "([{":
                opened.append(at)
            elif opened:
                stops[opened.pop()] = at + 1
    for at in reversed(range(len(atoms))):  # as in `S[*,0][*,1]`
        stops[at] = stops[stops[at] - 1]
    return stops
