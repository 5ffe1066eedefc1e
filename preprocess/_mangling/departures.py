"""How each variable has left the formula, as far as the tool's own record tells."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.formula import Formula
from cnftools._formula.journal import ELIMINATED, FIXED, SUBSTITUTED, is_refuted
from cnftools._formula.rows import Mask, Rows, Variables
from cnftools._formula.variables import used_mask
from preprocess._replacing import replaced

PRESENT, REMOVED, REFUTED = 0, 4, 5
KINDS = {FIXED: "fixed", SUBSTITUTED: "substituted", ELIMINATED: "eliminated", REMOVED: "removed"}
CAUSES = {
    FIXED: "units",
    SUBSTITUTED: "equivalences",
    ELIMINATED: "eliminated",
    REMOVED: "removed",
    REFUTED: "contradiction",
}


class Departures:
    """By variable, a kind and a literal: the one that is true if fixed, or the substitute."""

    def __init__(self, kinds: NDArray[np.int8], literals: Variables) -> None:
        self.kinds, self.literals = kinds, literals

    @classmethod
    def none(cls) -> "Departures":
        return cls(np.zeros(1, np.int8), np.zeros(1, np.int32))

    def widened(self, num_vars: int) -> "Departures":
        """A copy, with room for at least so many variables."""
        more = (0, max(num_vars + 1 - len(self.kinds), 0))
        return Departures(np.pad(self.kinds, more), np.pad(self.literals, more))

    def noting(self, kind: int, variables: NDArray[Any], literals: NDArray[Any]) -> "Departures":
        result = self.widened(max(variables.max(initial=0), np.abs(literals).max(initial=0)))
        result.kinds[variables], result.literals[variables] = kind, literals
        return result

    def seen_in(self, formula: Formula, is_leaving: Mask) -> "Departures":
        """The clauses have the last word, but for a variable that is known to be on its way out."""
        units, result = formula.clauses.table(1)[:, 0], self.widened(formula.num_vars)
        kinds, is_used = result.kinds, np.zeros(len(result.kinds), np.bool_)
        is_used[: formula.num_vars + 1] = used_mask(formula)
        is_unexplained = (kinds == PRESENT) | (kinds == REFUTED)
        kinds[is_unexplained] = REFUTED if is_refuted(formula) else REMOVED
        is_used[np.flatnonzero(is_leaving)] = False
        kinds[is_used] = PRESENT
        return result.noting(FIXED, np.abs(units), units)

    def stand_ins(self) -> Variables:
        """For each variable, the literal at the end of its chain of substitutes."""
        own = np.arange(len(self.kinds), dtype=np.int32)
        ends = np.where(self.kinds == SUBSTITUTED, self.literals, own)
        for _ in range(len(own).bit_length()):
            if not (self.kinds[np.abs(ends)] == SUBSTITUTED).any():
                break
            ends = ends[np.abs(ends)] * np.sign(ends)
        return ends

    def rewrite(self, xors: Rows) -> tuple[Rows, Mask]:
        """With fixed values and substitutes put in, which may empty a row; and which are odd."""
        literals = replaced(xors, self.stand_ins()).literals
        variables, owners = np.abs(literals), xors.owners()
        is_fixed = self.kinds[variables] == FIXED
        flips = (literals < 0) ^ (is_fixed & (self.literals[variables] > 0))
        is_odd = np.bincount(owners[flips], minlength=len(xors)) % 2 == 0
        keys = (owners.astype(np.int64) << 32 | variables)[~is_fixed]
        keys, repeats = np.unique(keys, return_counts=True)
        keys = keys[repeats % 2 == 1]
        left, lengths = keys & 0xFFFFFFFF, np.bincount(keys >> 32, minlength=len(xors))
        left[(np.cumsum(lengths) - lengths)[(lengths > 0) & ~is_odd]] *= -1
        return Rows.of_lengths(left, lengths), is_odd

    def has_kind(self, rows: Rows, kind: int) -> Mask:
        """Which rows have a variable of this kind."""
        owners = rows.owners()[self.kinds[np.abs(rows.literals)] == kind]
        return np.bincount(owners, minlength=len(rows)) > 0

    def causes(self, xors: Rows) -> list[dict[str, list[int]]]:
        """For each XOR, its variables that have left and their substitutes that have, by cause."""
        kinds, ends = self.kinds.tolist(), np.abs(self.stand_ins()).tolist()

        def of(xor: list[int]) -> dict[str, list[int]]:
            causes: dict[str, list[int]] = {}
            for variable in sorted({v for x in xor for v in (abs(x), ends[abs(x)]) if kinds[v]}):
                causes.setdefault(CAUSES[kinds[variable]], []).append(variable)
            return causes

        return [*map(of, xors)]
