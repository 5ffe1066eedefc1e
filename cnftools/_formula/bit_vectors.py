"""Names for rows of bits, as CBMC gives them. A bit is a literal, a constant, or missing.

A family is a row that is named a bit at a time: `K[1]`, `K[2]` and so on.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cnftools._formula.rows import NO_ROWS, Mask, Rows, Variables

TRUE = 2**31 - 1  # past every variable; its negation is false
MISSING = 0
_MEMBER = r"(.+)\[(?:([^\[\]]+), ?)?(0|[1-9][0-9]{0,8})\](_[0-9]+)?"


class BitVectors(NamedTuple):
    names: tuple[str, ...] = ()
    bits: Rows = NO_ROWS

    def where(self, keep: Mask) -> "BitVectors":
        names = tuple(name for name, kept in zip(self.names, keep.tolist(), strict=True) if kept)
        return BitVectors(names, self.bits.where(keep))

    def renumbered(self, numbers: Variables) -> "BitVectors":
        """`numbers` is by variable, with 0 for one that is dropped."""
        if not self.names:
            return self
        bits = self.bits.literals.copy()
        is_literal = np.abs(bits) != TRUE
        bits[is_literal] = numbers[np.abs(bits[is_literal])] * np.sign(bits[is_literal])
        left = np.bincount(self.bits.owners()[bits != MISSING], minlength=len(self.names))
        return BitVectors(self.names, Rows(bits, self.bits.offsets)).where(left > 0)

    def variable_names(self) -> dict[int, str]:
        """The first bit that is each variable itself, and not its negation."""
        bits, offsets = self.bits.literals, self.bits.offsets
        places = np.flatnonzero((bits > 0) & (bits != TRUE))
        variables, firsts = np.unique(bits[places], return_index=True)
        places = places[firsts]
        rows = self.bits.owners()[places]
        is_single = (self.bits.lengths() == 1).tolist()
        found = variables.tolist(), rows.tolist(), (places - offsets[rows]).tolist()
        return {
            variable: self.names[row] if is_single[row] else f"{self.names[row]}[{index}]"
            for variable, row, index in zip(*found, strict=True)
        }


def place_in_family(name: str) -> tuple[str, int] | None:
    """`K[3]` is bit 3 of `K`, and `S[1,3]` and `S[1][3]` are that of `S[1]`.

    Unrolling puts the time frame last: `q[3]_09` is bit 3 of `q_09`.
    """
    if "]" not in name or not (parts := re.fullmatch(_MEMBER, name)):
        return None
    family = f"{parts[1]}[{parts[2]}]" if parts[2] else parts[1]
    return family + (parts[4] or ""), int(parts[3])


def families(names: Iterable[str]) -> dict[str, list[str] | None]:
    """Each family's names from the lowest index up, or None if the indices skip or repeat."""
    found: dict[str, list[tuple[int, str]]] = {}
    for name in names:
        if place := place_in_family(name):
            found.setdefault(place[0], []).append((place[1], name))

    def in_order(members: list[tuple[int, str]]) -> list[str] | None:
        indices, ordered = zip(*sorted(members), strict=True)
        is_run = indices == tuple(range(indices[0], indices[0] + len(indices)))
        return list(ordered) if is_run else None

    return {family: in_order(members) for family, members in found.items()}


def is_in_family(name: str, family: str) -> bool:
    """At any depth: `S[1,3]` is in `S[1]`, and in `S`."""
    if not name.endswith("]"):
        return (place := place_in_family(name)) is not None and place[0] == family
    is_row = family.endswith("]") and name.startswith(f"{family[:-1]},")
    return is_row or name.startswith(f"{family}[")
