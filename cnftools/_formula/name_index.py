"""What a text of names and numbers means. It has one reading, or is refused."""

import itertools
import re
from collections.abc import Iterator

from cnftools._errors import BarbetError
from cnftools._formula.bit_vectors import MISSING
from cnftools._formula.formula import Formula, declared_count

_NUMBER = re.compile(r"[-+]?[0-9]{1,18}")
_BIT = re.compile(r"(.+)\[(0|[1-9][0-9]{0,8})\]")

# Whether a `-` was put before it, and its bits: a vector has several.
Term = tuple[bool, list[int]]


class NameIndex:
    def __init__(self, formula: Formula) -> None:
        self._highest, self._vectors = declared_count(formula), formula._vectors.bits
        self._literals: dict[str, list[int]] = {}
        for literal, name in [*formula.names.items(), *formula._aliases]:
            self._literals.setdefault(name, []).append(literal)
        self._rows: dict[str, list[int]] = {}
        for row, name in enumerate(formula._vectors.names):
            self._rows.setdefault(name, []).append(row)
        self._lengths = {len(_word_spans(name)) for name in self._literals} - {0, 1}

    def terms(self, text: str) -> Iterator[tuple[str, Term]]:
        """A whole name wins over its words, and so does one between commas."""
        text = " ".join(text.split())
        if self._is_name(text):
            yield text, self.term(text)
            return
        spans = _word_spans(text)
        words = [text[start:stop] for start, stop in spans]
        if len(words) > 1 and words[-1] == "0":  # as in DIMACS
            if all(map(_NUMBER.fullmatch, words)):
                yield from ((word, self._number(word)) for word in words[:-1])
                return
            if not self._is_name(text.rpartition(",")[2].strip()):
                spans.pop()
        spans = self._joined(text, spans)
        self._check_no_name_is_split(text, spans)
        yield from ((text[start:stop], self.term(text[start:stop])) for start, stop in spans)

    def term(self, word: str) -> Term:
        """One name or number, perhaps with a `-` before it."""
        name = word if self._meanings(word) else word.removeprefix("-")
        meanings, is_negated = self._meanings(name), name != word
        if not meanings:
            if _NUMBER.fullmatch(word):
                return self._number(word)
            raise BarbetError(f"no variable is named {name!r}")
        if len(meanings) > 1 and [MISSING] not in meanings:
            first, second = (" ".join(map(str, bits)) for bits in meanings[:2])
            raise BarbetError(f"{name!r} names both {first} and {second}")
        if [MISSING] in meanings:
            raise BarbetError(
                f"{name!r} has no variable in this formula: if passes removed it, "
                "use the original file, or preprocess that with --keep"
            )
        bits = [-bit if is_negated else bit for bit in meanings[0]]
        if _NUMBER.fullmatch(word) and 0 < abs(int(word)) <= self._highest and bits != [int(word)]:
            raise BarbetError(
                f"{name!r} is both a variable's number and the name of {meanings[0][0]}: "
                f"write '{word} 0' for the number, or '{bits[0]} 0' for the name"
            )
        return is_negated, bits

    def _number(self, word: str) -> Term:
        return numbered(int(word), self._highest)

    def _meanings(self, name: str) -> list[list[int]]:
        found = [[literal] for literal in self._literals.get(name, ())]
        found += [self._vectors[row] for row in self._rows.get(name, ())]
        if self._rows and (bit := _BIT.fullmatch(name)):
            index = int(bit[2])
            found += [self._vectors[row][index : index + 1] for row in self._rows.get(bit[1], ())]
        return [list(bits) for bits in dict.fromkeys(map(tuple, found)) if bits]

    def _is_name(self, text: str) -> bool:
        return bool(self._meanings(text) or self._meanings(text.removeprefix("-")))

    def _joined(self, text: str, spans: list[tuple[int, int]]) -> list[tuple[int, int]]:
        """One span for the words between two commas, where they are a name."""
        pieces = [spans[:1]] if spans else []
        for before, span in itertools.pairwise(spans):
            if "," in text[before[1] : span[0]]:
                pieces.append([])
            pieces[-1].append(span)
        joined = []
        for piece in pieces:
            start, stop = piece[0][0], piece[-1][1]
            joined += [(start, stop)] if self._is_name(text[start:stop]) else piece
        return joined

    def _check_no_name_is_split(self, text: str, terms: list[tuple[int, int]]) -> None:
        words = [
            (start + first, start + last, term)
            for term, (start, stop) in enumerate(terms)
            for first, last in _word_spans(text[start:stop])
        ]
        for length in sorted(self._lengths):
            for first, last in zip(words, words[length - 1 :], strict=False):
                if first[2] != last[2] and self._is_name(run := text[first[0] : last[1]]):
                    raise BarbetError(
                        f"{text!r} is ambiguous, since {run!r} is one name: "
                        "give that name by itself, or each of its words by itself"
                    )


def numbered(literal: int, highest: int) -> Term:
    if not 0 < abs(literal) <= highest:
        raise BarbetError(f"{abs(literal)} is not one of the {highest} variables")
    return literal < 0, [literal]


def _word_spans(text: str) -> list[tuple[int, int]]:
    """Spaces and commas part words, except within brackets, as in `path(a, b)`."""
    spans, start, depth = [], 0, 0
    for mark in re.finditer(r"[ ,()\[\]]", text):
        if mark[0] not in " ,":
            depth = max(depth + (1 if mark[0] in "([" else -1), 0)
        elif not depth:
            spans.append((start, mark.start()))
            start = mark.end()
    return [(start, stop) for start, stop in [*spans, (start, len(text))] if start < stop]
