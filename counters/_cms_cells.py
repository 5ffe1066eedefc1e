"""Counts the cells of one hash function with pycryptosat."""

import numpy as np

from cnftools._formula import Formula
from cnftools._oracle import CryptoMiniSat
from cnftools._rows import Mask, Rows, Variables


class OracleCells:
    """Each hash row has a switch variable, and models stay blocked for the whole round."""

    def __init__(self, formula: Formula, sampled: Variables) -> None:
        self._oracle, self._sampled = CryptoMiniSat(formula), sampled
        self._switches: list[int] = []
        self._models: list[Mask] = []
        self.solver_calls = 0

    def count(self, hash_rows: Mask, limit: int) -> int:
        """The models that satisfy the rows, up to `limit`. A row's last column is its parity."""
        for row in hash_rows[len(self._switches) :]:
            self._switches.append(switch := self._oracle.new_variable())
            xor = [*self._sampled[row[:-1]].tolist(), switch if row[-1] else -switch]
            self._oracle.add_xors(Rows.of([xor]))
        assumptions = [-switch for switch in self._switches[: len(hash_rows)]]
        found = sum(
            np.array_equal((hash_rows[:, :-1] & model).sum(axis=1) % 2, hash_rows[:, -1])
            for model in self._models
        )
        while found < limit:
            self.solver_calls += 1
            if not self._oracle.solve(assumptions):
                break
            self._models.append(model := self._oracle.values(self._sampled))
            self._oracle.add_clauses(
                Rows.of_table(np.where(model, -self._sampled, self._sampled)[None])
            )
            found += 1
        return min(found, limit)
