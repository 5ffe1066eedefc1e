"""All that each method recovers from one stage's formula. Only `complete` depends on `--effort`."""

import numpy as np

from cnftools._formula.formula import Formula, with_xors
from cnftools._formula.rows import Rows
from cnftools._gf2.xor_span import XorSpan
from preprocess._passes.restore import with_fused_gates
from preprocess._xors.complete.implied_xors import implied_xors
from preprocess._xors.covered_xors import covered_xors


class Finds:
    """One method's XORs, and their span with the units."""

    def __init__(self, xors: Rows, units: Rows) -> None:
        self.xors, self.with_units = xors, units + xors
        self.span = XorSpan()
        self.rank = int(self.span.extend(self.with_units).sum())


class Recovery:
    def __init__(
        self, formula: Formula, max_size: int | None, steps: int, restoring: float
    ) -> None:
        clauses, size = formula.clauses.distinct(), formula.num_vars
        units = Rows.of_table(clauses.table(1))

        def finds(max_size: int | None, intact_only: bool = False) -> Finds:
            found, _ = covered_xors(clauses, size, max_size, intact_only=intact_only)
            return Finds(formula.xors + found, units)

        self.heule, self.barbet = finds(max_size, intact_only=True), finds(max_size)
        self.longer = self.barbet
        if max_size:
            self.longer = Finds(self.barbet.xors + finds(None).xors, units)
        restored = with_fused_gates(formula, restoring)
        is_new = restored.xors.with_literals(np.abs(restored.xors.literals) > size).lengths() > 0
        self.over_new_variables = restored.xors.where(is_new)
        self.restore = Finds(self.longer.xors + restored.xors.where(~is_new), units)
        proved, self.is_complete = implied_xors(with_xors(formula, self.longer.xors), steps)
        self.complete = Finds(self.longer.xors + proved, units)
        self.is_unsatisfiable = bool(self.complete.span.contains(Rows.of([[]]))[0])
        self.xor_lengths: list[int] = np.bincount(self.barbet.xors.distinct().lengths()).tolist()
