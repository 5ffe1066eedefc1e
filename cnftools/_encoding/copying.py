"""A fresh copy of a circuit or a formula, with some of its inputs replaced by given literals."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from cnftools._errors import BarbetError
from cnftools._formula.assumptions import word_named
from cnftools._formula.bit_vectors import MISSING, TRUE, families
from cnftools._formula.formula import (
    Formula,
    changed,
    counted_variables,
    defined_variables,
    passes_of,
)
from cnftools._formula.name_index import NameIndex
from cnftools._formula.outputs import default_outputs, without_defaults_against
from cnftools._formula.questions import countable
from cnftools._formula.rows import Mask, Rows, Variables
from cnftools._formula.variables import mask_of

Signal = int | list[int]


class Signals(dict[str, Signal]):
    """A literal or a word by its name. A word's bits can be looked up by theirs too."""

    def __init__(self, bits: Mapping[str, Signal]) -> None:
        super().__init__(bits)
        self._bits = bits
        for word, members in families(bits).items():
            if members and word not in bits:
                self[word] = [bit for member in members for bit in as_word(self.pop(member))]

    def __missing__(self, name: str) -> Signal:
        return self._bits[name]


def as_word(signal: Signal) -> list[int]:
    return [signal] if isinstance(signal, int) else signal


class Copy(NamedTuple):
    clauses: Rows
    xors: Rows
    are_inputs: Mask  # by new variable, in order
    has_hidden: bool  # one is neither an input nor known to be defined
    named: dict[str, Signal]  # a bit may be `TRUE` or its negation


def copy_of(formula: Formula, wiring: Mapping[str | int, list[int]], first: int) -> Copy:
    """Its new variables are numbered from `first`."""
    if formula.weights:
        raise BarbetError("include takes no weights, since a builder has none")
    formula, outputs = _with_nothing_required(countable(formula))
    literals, is_input = (
        _wired(formula, wiring),
        mask_of(formula.num_vars, counted_variables(formula)),
    )
    is_new = literals == 0
    is_new[0] = False
    literals[is_new] = first + np.arange(is_new.sum())
    is_known = is_input | mask_of(formula.num_vars, defined_variables(formula))
    is_told = is_new & (
        is_input if outputs is not None else mask_of(formula.num_vars, formula.intact)
    )
    is_told[[] if outputs is None else outputs] = True

    def copied(rows: Rows) -> Rows:
        return Rows(literals[np.abs(rows.literals)] * np.sign(rows.literals), rows.offsets)

    def told(bit: int) -> int:
        return bit if abs(bit) == TRUE else int(literals[abs(bit)]) * (1 if bit > 0 else -1)

    bits_named = {name: bit for bit, name in [*formula.names.items(), *formula._aliases]}
    is_wanted = {name: bool(is_told[abs(bit)]) for name, bit in bits_named.items()}
    for members in filter(None, families(bits_named).values()):  # a word is told whole
        is_whole = all(bits_named[member] != MISSING for member in members)
        is_wanted |= dict.fromkeys(members, is_whole and any(map(is_wanted.get, members)))
    named: dict[str, Signal] = {
        name: told(bits_named[name]) for name in bits_named if is_wanted[name]
    }
    for name, bits in zip(formula._vectors.names, formula._vectors.bits, strict=True):
        if MISSING not in bits and any(abs(bit) == TRUE or is_told[abs(bit)] for bit in bits):
            named = {n: bit for n, bit in named.items() if not n.startswith(f"{name}[")}
            named[name] = [*map(told, bits)] if len(bits) > 1 else told(bits[0])
    has_hidden = bool((is_new & ~is_known).any())
    return Copy(copied(formula.clauses), copied(formula.xors), is_input[is_new], has_hidden, named)


def _with_nothing_required(formula: Formula) -> tuple[Formula, Variables | None]:
    """And its outputs, if it is a circuit as it was read."""
    if formula._provenance.default_outputs and passes_of(formula):
        raise BarbetError("include: passes took the circuit's output to be true: use the original")
    if (circuit := formula._provenance.circuit) is None:
        return without_defaults_against(formula, -default_outputs(formula)), None
    own = np.arange(len(formula.clauses)) < circuit.gate_clauses
    return changed(formula, clauses=formula.clauses.where(own)), circuit.outputs


def _wired(formula: Formula, wiring: Mapping[str | int, list[int]]) -> Variables:
    """By variable: the literal that it is wired to, or 0."""
    literals, named = np.zeros(formula.num_vars + 1, np.int32), NameIndex(formula)
    is_input = mask_of(formula.num_vars, counted_variables(formula))
    for name, given in wiring.items():
        bits = word_named(formula, name, "include", named)
        if len(bits) != len(given):
            raise BarbetError(f"include: {name!r} has {len(bits)} bits, but is given {len(given)}")
        for bit, literal in zip(bits, given, strict=True):
            if abs(bit) == TRUE or not is_input[abs(bit)]:
                raise BarbetError(
                    f"include: {name!r} is not an input, and to drive it could close a cycle: "
                    "compare it with what it should be"
                )
            if literals[abs(bit)] not in (0, wired := literal if bit > 0 else -literal):
                raise BarbetError(f"include: a bit of {name!r} is wired to two different literals")
            literals[abs(bit)] = wired
    return literals
