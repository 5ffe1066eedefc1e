"""The names under which the values of some variables are given, with vectors of bits as words."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.bit_vectors import MISSING, TRUE, families
from cnftools._formula.formula import Formula, declared_count
from cnftools._formula.rows import Mask, Rows, Variables
from cnftools._formula.term_list import MARKS, gap_between

_Named = dict[str, list[int]]
_VALUE = re.compile(r"=0x[0-9a-f]+$")
# Families whose names would be read as a number, a range, a value or a negation, or be cut short.
_NO_WORD = re.compile(f"^[-+#0-9]+$|=|^-|[{MARKS}]$")


class Columns:
    """In the order of their variables, which ascend. A word's lowest bit comes first.

    `as_terms` leaves out any name that would not read back from a line with `gap` between terms.
    """

    def __init__(
        self,
        formula: Formula,
        variables: Variables,
        with_words: bool = True,
        as_terms: bool = False,
    ) -> None:
        known = set(variables[variables <= declared_count(formula)].tolist())
        meanings = _meanings(formula)
        unfit = _misread_as_terms(meanings) if as_terms else set()
        named = _columns(meanings, unfit, known, len(known) == declared_count(formula), with_words)
        columns = sorted(named.items(), key=_first_variable)
        self.gap = gap_between(meanings)
        self.names = [name for name, _ in columns]
        self._bits = Rows.of(bits for _, bits in columns)
        self.is_word: Mask = self._bits.lengths() > 1
        # A constant is past every variable, so it finds a last column that is always true.
        self._places = np.searchsorted(variables, np.abs(self._bits.literals))

    def truths(self, table: Mask) -> Mask:
        """From a column for each variable to one for each bit."""
        padded = np.concatenate([table, np.ones((len(table), 1), np.bool_)], axis=1)
        return np.asarray(padded[:, self._places] ^ (self._bits.literals < 0))

    def values(self, table: Mask) -> NDArray[Any]:
        """To a column for each name, of Python's booleans and integers."""
        truths, offsets = self.truths(table), self._bits.offsets
        values = truths[:, offsets[:-1]].astype(object)
        for at in np.flatnonzero(self.is_word).tolist():
            packed = np.packbits(truths[:, offsets[at] : offsets[at + 1]], 1, "little")
            values[:, at] = [int.from_bytes(row.tobytes(), "little") for row in packed]
        return values


def _first_variable(column: tuple[str, list[int]]) -> int:
    return min(map(abs, column[1]))


def _columns(
    meanings: _Named, unfit: set[str], known: set[int], is_whole: bool, with_words: bool
) -> _Named:
    """Each known variable is in one at least."""
    given = known | {TRUE}

    def fits(bits: list[int]) -> bool:
        variables = set(map(abs, bits))
        # Constants belong in a whole model, but would crowd a choice of variables.
        return variables <= given and (is_whole or variables != {TRUE})

    vectors = {name: bits for name, bits in meanings.items() if len(bits) > 1}
    flags = {name: bits for name, bits in meanings.items() if len(bits) == 1 and name not in unfit}
    words = {name: bits for name, bits in vectors.items() if fits(bits) and name not in unfit}
    words = words if with_words else {}
    for name in words:
        for index in range(len(words[name])):
            flags.pop(f"{name}[{index}]", None)
    for family, members in families(meanings).items() if with_words else ():
        if members and len(members) > 1 and family not in meanings and family not in unfit:
            bits = [flags.get(member, [MISSING])[0] for member in members]
            if fits(bits):
                words[family] = bits
                for member in members:
                    del flags[member]
    columns = {name: bits for name, bits in flags.items() if fits(bits)} | words
    left = known - {abs(bit) for bits in columns.values() for bit in bits}
    for name, bits in vectors.items():
        for index, bit in enumerate(bits):
            member = f"{name}[{index}]"
            if abs(bit) in left and member not in meanings and unfit.isdisjoint([name, member]):
                columns[member] = [bit]
                left.remove(abs(bit))
    return columns | {_as_number(variable, meanings): [variable] for variable in left}


def _as_number(variable: int, meanings: _Named) -> str:
    text = str(variable)
    while text in meanings or f"-{text}" in meanings:
        text = f"#{text}"
    return text


def _meanings(formula: Formula) -> _Named:
    """A name has no bits if it has two meanings."""
    vectors = formula._vectors
    named = [(name, [literal]) for literal, name in [*formula.names.items(), *formula._aliases]]
    meanings: _Named = {}
    for name, bits in [*named, *zip(vectors.names, vectors.bits, strict=True)]:
        if meanings.setdefault(name, bits) != bits or not name:
            meanings[name] = []
    return meanings


def _misread_as_terms(names: _Named) -> set[str]:
    """Those with a mark at one end or an escape inside, and those whose term is another's name."""
    unfit = {name for name in names if name.strip(MARKS) != name or not name.isprintable()}
    unfit |= {name[1:] for name in names if name.startswith("-")}
    unfit |= {name[: value.start()] for name in names if (value := _VALUE.search(name))}
    return unfit | {word for word in families(names) if _NO_WORD.search(word)}
