"""Counting the models in a cell: those that satisfy some rows of a hash function."""

from typing import Protocol

import numpy as np

from cnftools._formula.formula import Formula, counted_variables, with_xors
from cnftools._formula.rows import Mask, RowBuffer, Rows, Variables
from cnftools._runtime.budget import Budget, check_time
from cnftools._sat.clauses import close_scope, open_scope
from cnftools._sat.enumeration import append_hash
from cnftools._sat.loading import add_xors
from cnftools._sat.oracles.cryptominisat import CryptoMiniSat
from cnftools._sat.search import settle
from preprocess._xors.bird import Bird, Inprocessing


class Cells(Protocol):
    @property
    def solver_calls(self) -> int: ...

    def count(self, rows: Mask, limit: int) -> int:
        """Up to `limit`. A row flags the counted variables that it sums, and ends with the sum.

        Raises `TimeoutError` when the time is up. `TiltedCells` give a fraction.
        """


def _hash_xors(rows: Mask, sampled: Variables) -> RowBuffer:
    xors = RowBuffer()
    append_hash(xors, sampled, rows.reshape(-1).view(np.int8))
    return xors


class BirdCells:
    """One solver for all cells: each is a scope, and what is learnt without it stays."""

    def __init__(self, formula: Formula, inprocessing: Inprocessing) -> None:
        self._formula = formula
        self.bird = Bird(counted_variables(formula), inprocessing)
        self._solver = self.bird.solver_for(formula)

    @property
    def solver_calls(self) -> int:
        return self.bird.enumeration.solver_calls

    def count(self, rows: Mask, limit: int) -> int:
        solver, formula, xors = self._solver, self._formula, _hash_xors(rows, self.bird.sampled)
        solver.budget = Budget()
        check_time()
        if not settle(solver):
            return 0
        open_scope(solver)
        try:
            add_xors(solver, xors)
            self.bird.run(solver, lambda: with_xors(formula, formula.xors + xors.take()), limit)
        finally:
            close_scope(solver)
        return self.bird.enumeration.found


class CmsCells:
    def __init__(self, formula: Formula, *, inprocesses: bool) -> None:
        self._oracle = CryptoMiniSat(Formula(), **({} if inprocesses else {"schedsimp": "0"}))
        self._formula, self._sampled = formula, counted_variables(formula)
        self.solver_calls = 0

    def count(self, rows: Mask, limit: int) -> int:
        oracle, sampled = self._oracle, self._sampled
        oracle.start_over(self._formula)
        oracle.add_xors(_hash_xors(rows, sampled).take())
        for found in range(limit):
            self.solver_calls += 1
            if not oracle.solve():
                check_time()
                return found
            oracle.add_clauses(
                Rows.of_table(np.where(oracle.values(sampled), -sampled, sampled)[None])
            )
        return limit
