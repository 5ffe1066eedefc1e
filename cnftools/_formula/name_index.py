"""What a text of names and numbers means. It has one reading, or is refused."""

import functools
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from cnftools._errors import BarbetError
from cnftools._formula.bit_vectors import MISSING, TRUE, families, is_in_family
from cnftools._formula.formula import Formula, declared_count, has_origins, is_equivalent

REMEDY = "use the original file, or preprocess that with --keep"
NAMED, NUMBER, RANGE, PATTERN, VALUE = range(5)

_NUMBER = re.compile(r"[-+]?[0-9]{1,18}")
_BIT = re.compile(r"(.+)\[(0|[1-9][0-9]{0,8})\]")
_RANGE = re.compile(r"([0-9]{1,18})-([0-9]{1,18})")
_VALUE = re.compile(r"(.+)=(0[xX][0-9a-fA-F]+|0[bB][01]+|0|[1-9][0-9]{0,3999})")


class Term(NamedTuple):
    is_negated: bool  # a `-` was put before it
    bits: list[int]  # a vector has several
    kind: int = NAMED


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
        self._may_lack_names = has_origins(formula) and not is_equivalent(formula)
        self._kept = formula._untouched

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
        """One name, number, range, family, pattern or value, perhaps with a `-` before it."""
        name = word if self._meanings(word) else word.removeprefix("-")
        meanings, is_negated = self._meanings(name), name != word
        if not meanings:
            if _NUMBER.fullmatch(word):
                return self._number(word)
            bits, kind = self._several(name)
            if is_negated and kind == VALUE:
                raise BarbetError(f"{name!r} cannot be negated")
            return Term(is_negated, [-bit for bit in bits] if is_negated else bits, kind)
        if len(meanings) > 1 and [MISSING] not in meanings:
            first, second = (" ".join(map(str, bits)) for bits in meanings[:2])
            raise BarbetError(f"{name!r} names both {first} and {second}")
        if [MISSING] in meanings:
            raise BarbetError(
                f"{name!r} has no variable in this formula: if passes removed it, {REMEDY}"
            )
        bits = [-bit if is_negated else bit for bit in meanings[0]]
        if _NUMBER.fullmatch(word) and 0 < abs(int(word)) <= self._highest and bits != [int(word)]:
            raise BarbetError(
                f"{name!r} is both a variable's number and the name of {meanings[0][0]}: "
                f"write '{word} 0' for the number, or '{bits[0]} 0' for the name"
            )
        return Term(is_negated, bits)

    def is_word(self, name: str) -> bool:
        meanings = self._meanings(name)
        return len(meanings[0]) > 1 if meanings else name in self._families

    @functools.cached_property
    def _families(self) -> dict[str, list[str] | None]:
        return families(self._literals)

    def _several(self, word: str) -> tuple[list[int], int]:
        """What a word means if it is no name or number."""
        if ends := _RANGE.fullmatch(word):
            first, last = (self._number(end).bits[0] for end in ends.groups())
            if first > last:
                raise BarbetError(f"the range {word} is empty: put the lower number first")
            return list(range(first, last + 1)), RANGE
        if value := _VALUE.fullmatch(word):
            return self._spelling(value[1], int(value[2], 0)), VALUE
        names = dict.fromkeys([*self._literals, *self._rows])
        if members := [name for name in names if is_in_family(name, word)]:
            return self._bits_of(members), NAMED
        if "*" not in word and "?" not in word:
            raise BarbetError(f"no variable is named {word!r}")
        import fnmatch

        pattern = re.compile(fnmatch.translate(word.replace("[", "[[]")))
        if not (bits := self._bits_of([name for name in names if pattern.match(name)])):
            raise BarbetError(f"no name matches {word!r}")
        if self._may_lack_names and not set(map(abs, bits)) <= {TRUE, *self._kept.tolist()}:
            raise BarbetError(f"passes may have removed names that match {word!r}: {REMEDY}")
        return bits, PATTERN

    def _bits_of(self, names: list[str]) -> list[int]:
        bits = []
        for name in names:
            if MISSING in self._literals.get(name, ()):
                raise BarbetError(f"passes removed {name!r}: {REMEDY}")
            bits += [bit for meaning in self._meanings(name) for bit in meaning]
        return bits

    def _spelling(self, name: str, value: int) -> list[int]:
        """The literals that are true when a word has this value."""
        if self._meanings(name) or name not in self._families:
            if not self._meanings(name):
                self._several(name)  # fails if there is nothing of the kind
                raise BarbetError(f"{name!r} is not one word, so it takes no value")
            bits = self.term(name).bits
        elif members := self._families[name]:
            meanings = [self.term(member).bits for member in members]
            bits = [bit for meaning in meanings for bit in meaning]
        else:
            raise BarbetError(f"the indices of {name!r} have a gap: give its bits one by one")
        if value >> len(bits):
            raise BarbetError(f"{value:#x} does not fit in the {len(bits)} bits of {name!r}")
        return [bit if value >> place & 1 else -bit for place, bit in enumerate(bits)]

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
    return Term(literal < 0, [literal], NUMBER)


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
