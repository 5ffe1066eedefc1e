"""Names for rows of bits, as CBMC gives them. A bit is a literal, a constant, or missing."""

from typing import NamedTuple

import numpy as np

from cnftools._formula.rows import NO_ROWS, Mask, Rows, Variables

TRUE = 2**31 - 1  # past every variable; its negation is false
MISSING = 0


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
