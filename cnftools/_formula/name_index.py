"""What a text of names and numbers means. It has one reading, or is refused."""

import functools
import re
from collections.abc import Iterator
from typing import NamedTuple

from cnftools._errors import BarbetError
from cnftools._formula.bit_vectors import MISSING, TRUE, families, is_in_family
from cnftools._formula.formula import (
    NO_VARIABLES,
    Formula,
    declared_count,
    has_origins,
    is_equivalent,
)
from cnftools._formula.questions import REMEDY
from cnftools._formula.term_list import TermCutter
from cnftools._formula.variables import ANY_NAME

NAMED, NUMBER, RANGE, PATTERN, VALUE, BOUND = range(6)

# A name wins over a number, so `#` marks a number as one, as often as it takes to be no name.
_NUMBER = re.compile(r"[-+]?#*[0-9]{1,18}")
_CLAUSE = re.compile(r"(?:[-+]?[0-9]{1,18} )++0")
_BIT = re.compile(r"(.+)\[(0|[1-9][0-9]{0,8})\]")
_RANGE = re.compile(r"(#*[0-9]{1,18})-(#*[0-9]{1,18})")
_UNSIGNED = r"(0[xX][0-9a-fA-F]+|0[bB][01]+|0|[1-9][0-9]{0,3999})"
_VALUE = re.compile(f"(.+)={_UNSIGNED}")
_BOUND = re.compile(f"(.+?)(<=|>=|==|!=|<|>){_UNSIGNED}")
_SPACED_RELATION = re.compile(r" ?(<=|>=|==|!=|<|>) ?(?=[0-9])")


class Term(NamedTuple):
    is_negated: bool  # a `-` was put before it
    bits: list[int]  # a vector has several
    kind: int = NAMED
    bound: tuple[str, int] = ("", 0)  # the relation in which the bits are to stand to a number


class NameIndex:
    def __init__(self, formula: Formula) -> None:
        self._highest, self._vectors = declared_count(formula), formula._vectors.bits
        self._literals: dict[str, list[int]] = {}
        for literal, name in [*formula.names.items(), *formula._aliases]:
            self._literals.setdefault(name, []).append(literal)
        self._rows: dict[str, list[int]] = {}
        for row, name in enumerate(formula._vectors.names):
            self._rows.setdefault(name, []).append(row)
        self._may_lack_names = has_origins(formula) and not is_equivalent(formula)
        # Beside kept variables, passes list the names that they drop.
        standing = formula._provenance.standing
        lists_dropped = standing is None or standing.knows_original
        lists_dropped &= ANY_NAME not in self._literals
        self._kept = formula._untouched if lists_dropped else NO_VARIABLES

    def terms(self, text: str) -> Iterator[tuple[str, Term]]:
        """A whole name wins over its words, and so does one that other marks set off."""
        text = " ".join(text.split())
        if _SPACED_RELATION.search(text) and not self._has_relation_in_name:
            text = _SPACED_RELATION.sub(r"\1", text)
        if self._is_name(text):
            yield text, self.term(text)
        elif _CLAUSE.fullmatch(text):
            if self._is_name("0"):
                raise BarbetError(
                    f"{text!r} is ambiguous, since 0 is a name: "
                    "part names with commas, or write numbers as '#4 -#5'"
                )
            yield from ((word, self._number(word)) for word in text.split()[:-1])
        else:
            words = self._cutter.cut(text, may_end_with_zero=not self._is_name("0"))
            yield from ((word, self.term(word)) for word in words)

    def term(self, word: str) -> Term:
        """One name, number, range, family, pattern, value or bound, perhaps after a `-`."""
        name = word if self._meanings(word) else word.removeprefix("-")
        meanings, is_negated = self._meanings(name), name != word
        if not meanings:
            if _NUMBER.fullmatch(word):
                return self._number(word)
            if bound := self._as_bound(name):
                if is_negated:
                    raise BarbetError(f"{name!r} cannot be negated")
                return Term(False, self.word(bound[1]), BOUND, (bound[2], int(bound[3], 0)))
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
        return Term(is_negated, [-bit if is_negated else bit for bit in meanings[0]])

    def is_word(self, name: str) -> bool:
        meanings = self._meanings(name)
        return len(meanings[0]) > 1 if meanings else name in self._families

    def word(self, name: str) -> list[int]:
        """The bits of a word or of one literal, lowest first."""
        if self._meanings(name) or name not in self._families:
            if not self._meanings(name):
                self._several(name)  # fails if there is nothing of the kind
                raise BarbetError(f"{name!r} is not one word, so it takes no value")
            return self.term(name).bits
        if not (members := self._families[name]):
            raise BarbetError(f"the indices of {name!r} have a gap: give its bits one by one")
        return [bit for member in members for bit in self.term(member).bits]

    def _as_bound(self, text: str) -> re.Match[str] | None:
        """`a<=1` gives a value if `a<` is a name."""
        value = _VALUE.fullmatch(text)
        is_value = value and (self._meanings(value[1]) or value[1] in self._families)
        return None if is_value else _BOUND.fullmatch(text)

    @functools.cached_property
    def _has_relation_in_name(self) -> bool:
        return any(map(re.compile("[<>=]").search, [*self._literals, *self._rows]))

    @functools.cached_property
    def _families(self) -> dict[str, list[str] | None]:
        return families(self._literals)

    @functools.cached_property
    def _cutter(self) -> TermCutter:
        return TermCutter([*self._literals, *self._rows], self._is_name, self._may_be_term)

    @functools.cached_property
    def _stems(self) -> set[str]:
        return {name.partition("[")[0] for name in [*self._literals, *self._rows] if "[" in name}

    def _several(self, word: str) -> tuple[list[int], int]:
        """What a word means if it is no name or number."""
        if ends := _RANGE.fullmatch(word):
            return self._range(word, *ends.groups()), RANGE
        if value := _VALUE.fullmatch(word):
            return self._spelling(value[1], int(value[2], 0)), VALUE
        names = dict.fromkeys([*self._literals, *self._rows])
        if members := [name for name in names if is_in_family(name, word)]:
            bits = self._bits_of(members)
            for member in members:
                self.term(member)  # fails if it has two meanings
            return bits, NAMED
        if "*" not in word and "?" not in word:
            raise BarbetError(f"no variable is named {word!r}")
        import fnmatch

        pattern = re.compile(fnmatch.translate(word.replace("[", "[[]")))
        if not (bits := self._bits_of(self._matching(pattern, "]" in word))):
            raise BarbetError(f"no name matches {word!r}")
        if self._may_lack_names and not set(map(abs, bits)) <= {TRUE, *self._kept.tolist()}:
            raise BarbetError(f"passes may have removed names that match {word!r}: {REMEDY}")
        return bits, PATTERN

    def _matching(self, pattern: re.Pattern[str], may_pick_bits: bool) -> list[str]:
        """A vector's bit is there once, whether or not it is a variable with that name."""
        names = dict.fromkeys(filter(pattern.match, [*self._literals, *self._rows]))
        for vector, rows in self._rows.items():
            if vector in names or may_pick_bits:
                width = len(self._vectors[rows[0]])
                members = [f"{vector}[{index}]" for index in range(width * (width > 1))]
                for member in members:
                    names.pop(member, None)
                names |= dict.fromkeys(() if vector in names else filter(pattern.match, members))
        return list(names)

    def _range(self, word: str, *ends: str) -> list[int]:
        first, last = (self._number(end).bits[0] for end in ends)
        if first > last:
            raise BarbetError(f"the range {word} is empty: put the lower number first")
        numbers = list(range(first, last + 1))
        for number in filter(self._literals.__contains__, map(str, numbers)):
            if "#" not in word and self._meanings(number) != [[int(number)]]:
                raise BarbetError(
                    f"the range {word} is ambiguous, since {number} is another variable's name: "
                    f"list the names, or write '#{first}-{last}' for the variables by number"
                )
        return numbers

    def _bits_of(self, names: list[str]) -> list[int]:
        bits = []
        for name in names:
            if MISSING in self._literals.get(name, ()):
                raise BarbetError(f"passes removed {name!r}: {REMEDY}")
            bits += [bit for meaning in self._meanings(name) for bit in meaning]
        return bits

    def _spelling(self, name: str, value: int) -> list[int]:
        """The literals that are true when a word has this value."""
        bits = self.word(name)
        if value >> len(bits):
            raise BarbetError(f"{value:#x} does not fit in the {len(bits)} bits of {name!r}")
        return [bit if value >> place & 1 else -bit for place, bit in enumerate(bits)]

    def _number(self, word: str) -> Term:
        return numbered(int(word.replace("#", "")), self._highest)

    def _meanings(self, name: str) -> list[list[int]]:
        found = [[literal] for literal in self._literals.get(name, ())]
        found += [self._vectors[row] for row in self._rows.get(name, ())]
        if self._rows and (bit := _BIT.fullmatch(name)):
            index = int(bit[2])
            found += [self._vectors[row][index : index + 1] for row in self._rows.get(bit[1], ())]
        return [list(bits) for bits in dict.fromkeys(map(tuple, found)) if bits]

    def _is_name(self, text: str) -> bool:
        """Of a literal or a word, perhaps with a `-` before it, or a value or bound after it."""
        if self._meanings(text) or self._meanings(name := text.removeprefix("-")):
            return True
        word = value[1] if (value := self._as_bound(name) or _VALUE.fullmatch(name)) else name
        return bool(self._meanings(word)) or word in self._families

    def _may_be_term(self, word: str) -> bool:
        """Unlike `term`, it does not go through the names."""
        name = word.removeprefix("-")
        is_numeric = _NUMBER.fullmatch(word) or _RANGE.fullmatch(name)
        is_pattern = "*" in name or "?" in name
        return bool(is_numeric) or is_pattern or name.partition("[")[0] in self._stems


def numbered(literal: int, highest: int) -> Term:
    if not 0 < abs(literal) <= highest:
        raise BarbetError(f"{abs(literal)} is not one of the {highest} variables")
    return Term(literal < 0, [literal], NUMBER)
