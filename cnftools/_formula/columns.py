"""The names under which the values of some variables are given, with vectors of bits as words."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.bit_vectors import MISSING, TRUE, families
from cnftools._formula.formula import Formula, declared_count
from cnftools._formula.rows import Mask, Rows, Variables

_Named = dict[str, list[int]]


class Columns:
    """In the order of their variables, which ascend. A word's lowest bit comes first."""

    def __init__(self, formula: Formula, variables: Variables, with_words: bool = True) -> None:
        known = set(variables[variables <= declared_count(formula)].tolist())
        columns = sorted(_columns(formula, known, with_words).items(), key=_first_variable)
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


def _columns(formula: Formula, known: set[int], with_words: bool) -> _Named:
    """Each known variable is in one at least."""
    meanings = _meanings(formula)
    # Constants belong in a whole model, but would crowd a choice of variables.
    is_whole, given = len(known) == declared_count(formula), known | {TRUE}

    def fits(bits: list[int]) -> bool:
        variables = set(map(abs, bits))
        return variables <= given and (is_whole or variables != {TRUE})

    vectors = {name: bits for name, bits in meanings.items() if len(bits) > 1}
    flags = {name: bits for name, bits in meanings.items() if len(bits) == 1}
    words = {name: bits for name, bits in vectors.items() if with_words and fits(bits)}
    for name in words:
        for index in range(len(words[name])):
            flags.pop(f"{name}[{index}]", None)
    for family, members in families(meanings).items() if with_words else ():
        if members and len(members) > 1 and family not in meanings:
            bits = [flags.get(member, [MISSING])[0] for member in members]
            if fits(bits):
                words[family] = bits
                for member in members:
                    del flags[member]
    columns = {name: bits for name, bits in flags.items() if fits(bits)} | words
    left = known - {abs(bit) for bits in columns.values() for bit in bits}
    for name, bits in vectors.items():
        for index, bit in enumerate(bits):
            if abs(bit) in left and f"{name}[{index}]" not in meanings:
                columns[f"{name}[{index}]"] = [bit]
                left.remove(abs(bit))
    return columns | {str(variable): [variable] for variable in left}


def _meanings(formula: Formula) -> _Named:
    """A name has no bits if it has two meanings, or could be taken for another's number."""
    vectors, highest = formula._vectors, declared_count(formula)
    named = [(name, [literal]) for literal, name in [*formula.names.items(), *formula._aliases]]
    meanings: _Named = {}
    for name, bits in [*named, *zip(vectors.names, vectors.bits, strict=True)]:
        is_number = name.isascii() and name.isdigit() and len(name) < 10 and int(name) <= highest
        if (
            meanings.setdefault(name, bits) != bits
            or not name
            or (is_number and [int(name)] != bits)
        ):
            meanings[name] = []
    return meanings
