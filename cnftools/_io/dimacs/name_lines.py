"""The comments that give names: told from prose on the way in, and written on the way out."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cnftools._formula.bit_vectors import MISSING, TRUE, BitVectors
from cnftools._formula.formula import Aliases, Formula
from cnftools._formula.rows import RowList

NUMBERED = re.compile(r"-?[0-9]{1,18}|[0-9]{1,18}\$")
# CBMC's identifiers have a scope or a version, as in `main::1::x!0@1#2`. Prose has neither.
SYMBOL = re.compile(r"::.|.#[0-9]+($|[.\[])")
_SURE_SYMBOL = re.compile(r"^__CPROVER|[!@][0-9]+#")
_INTEGER = re.compile(r"[-+]?[0-9]+")
_TERM = re.compile(r"\S+\(.*\)")  # ProbLog's `path(a,[b, c])`
_SIZE = re.compile(
    r"(variable|var|clause|literal|node|edge|gate|constraint|xor|model|solution)s\W*"
)
_BITS = re.compile(r"(?:(?:-?[1-9][0-9]{0,8}|TRUE|FALSE|\?) )++")
_CONSTANTS = {"TRUE": TRUE, "FALSE": -TRUE, "?": MISSING}


class Names(NamedTuple):
    by_variable: dict[int, str]
    aliases: Aliases
    vectors: BitVectors


class NameLines:
    def __init__(self) -> None:
        self._names: dict[int, str] = {}
        self._aliases: dict[tuple[int, str], None] = {}
        self._last_listed = 0
        self._last_line = -1  # that gave a name
        self._bare_numbers: list[tuple[int, str]] = []  # names, if the list goes on with words
        self._symbols: list[str] = []
        self._bits = RowList()
        self._is_cbmc = False

    def read_numbered(self, number: str, words: list[str], line: int, is_sure: bool) -> None:
        """`c 4 NAME` or `c -4 NAME`."""
        literal, name = int(number.removesuffix("$")), " ".join(words)
        is_listed = literal in (1, self._last_listed + 1) or literal - 1 in self._names
        is_auxiliary = number.endswith("$")  # Kconfig exports list these among the names
        follows = self._last_line == line - 1
        if is_listed or is_auxiliary:
            self._last_listed = literal
        if not is_listed:
            self._bare_numbers.clear()
        if is_auxiliary or not words or not literal:
            self._last_line += follows
        elif is_sure or self._is_name(literal, words, is_listed, follows):
            for earlier in self._bare_numbers:
                self._add(*earlier)
            self._bare_numbers.clear()
            self._add(literal, name)
            self._last_line = line
        elif is_listed and len(words) == 1 and _INTEGER.fullmatch(name) and name != "0":
            self._bare_numbers.append((literal, name))

    def _is_name(self, literal: int, words: list[str], is_listed: bool, follows: bool) -> bool:
        """Prose and clauses start with a number too, so most names count only within a list."""
        is_new = literal not in self._names
        rest = words[1:] if _INTEGER.fullmatch(words[0]) else words
        if not rest or _INTEGER.fullmatch(rest[0]):
            is_clause = "0" in words[1:] or (words == ["0"] and not follows)
            return is_listed and is_new and bool(self._names) and not is_clause
        if len(rest) == 1 and _SIZE.fullmatch(rest[0]):
            return is_listed and is_new
        if len(rest) == 1 or _TERM.fullmatch(" ".join(words)):
            return rest is words or is_new
        return is_new and (is_listed or follows)

    def _add(self, literal: int, name: str) -> None:
        """Of a variable's several names, the last is its own."""
        if literal < 0:
            self._aliases[literal, name] = None
            return
        if (earlier := self._names.get(literal, name)) != name:
            self._aliases[literal, earlier] = None
            self._aliases.pop((literal, name), None)
        self._names[literal] = name

    def read_dropped(self, words: list[str]) -> None:
        self._aliases[MISSING, " ".join(words)] = None

    def read_symbol(self, symbol: str, words: list[str], is_sure: bool) -> None:
        """`c NAME BITS`. One line that is surely CBMC's vouches for the others."""
        if _BITS.fullmatch(" ".join([*words, ""])):
            self._symbols.append(symbol)
            self._bits.add(list(map(int, map(_CONSTANTS.get, words, words))))
            self._is_cbmc |= is_sure or bool(_SURE_SYMBOL.search(symbol))

    def within(self, num_vars: int) -> Names:
        """A line about a variable that does not exist was prose after all."""
        names = {key: name for key, name in self._names.items() if key <= num_vars}
        aliases = tuple(alias for alias in self._aliases if abs(alias[0]) <= num_vars)
        if not self._is_cbmc:
            return Names(names, aliases, BitVectors())
        bits = self._bits.rows()
        sizes = np.abs(bits.literals)
        is_whole = np.ones(len(bits), np.bool_)
        is_whole[bits.owners()[(sizes > num_vars) & (sizes != TRUE)]] = False
        vectors = BitVectors(tuple(self._symbols), bits).where(is_whole)
        return Names(vectors.variable_names() | names, aliases, vectors)


def name_lines(formula: Formula) -> Iterator[str]:
    vectors = formula._vectors
    implied = vectors.variable_names() if vectors.names else {}
    aliased = {literal for literal, _ in formula._aliases}
    own = [
        (variable, name)
        for variable, name in formula.names.items()
        if implied.get(variable) != name or variable in aliased
    ]
    # The sort is stable, so a variable's own name comes after its others.
    for literal, name in sorted([*formula._aliases, *own], key=lambda x: (abs(x[0]), x[0] < 0)):
        yield f"c {literal or 'barbet dropped'} {name}"
    words = {bit: word for word, bit in _CONSTANTS.items()}
    for row, name in enumerate(vectors.names):
        bits = vectors.bits[row]
        yield f"c {name} {' '.join(map(str, map(words.get, bits, bits)))}"
