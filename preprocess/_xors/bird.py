"""BIRD: blast, inprocess, recover, destroy.

The search runs with Gauss-Jordan elimination until inprocessing is due. Then the matrices are
destroyed, and the XORs become clauses so that any pass may work on them. Recovery and
reconstruction give the next search its matrices.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cnftools._formula.formula import NO_VARIABLES, Formula, changed, with_rows
from cnftools._formula.rows import Mask, RowBuffer, Rows, Variables
from cnftools._formula.variables import used_mask
from cnftools._formula.xor_clauses import DEFAULT_CUT, xors_as_clauses
from cnftools._runtime.budget import check_time
from cnftools._sat.enumeration import Enumeration, enumerate_models
from cnftools._sat.handover import export_learnts, take_over
from cnftools._sat.loading import new_solver, prefer_variables
from cnftools._sat.state import UNKNOWN, Solver
from cnftools._sat.xor_plan import MOST_BLASTED, long_xor_literals
from preprocess._xors.covered_xors import NARROW
from preprocess._xors.linear import with_encoded_xors
from preprocess._xors.reconstruct import joined
from preprocess._xors.recover import recover


class Inprocessing(NamedTuple):
    """`simplify` may eliminate only variables outside the projection, and renumbers none."""

    simplify: Callable[[Formula], Formula]
    first_conflicts: int  # doubled after each cycle
    cut: int | None = DEFAULT_CUT  # None leaves the XORs whole, and their variables untouched


class Bird:
    """Enumerates the models of a formula, projected on `sampled`."""

    def __init__(self, sampled: Variables, inprocessing: Inprocessing) -> None:
        self.sampled, self._inprocessing = sampled, inprocessing
        self.enumeration = Enumeration(sampled=sampled)
        self.cycles = 0
        self.solver: Solver | None = None  # the latest

    def solver_for(self, formula: Formula) -> Solver:
        solver = self.solver = new_solver(formula)
        prefer_variables(solver, self.sampled)
        return solver

    def run(
        self, solver: Solver, loaded: Callable[[], Formula], limit: int
    ) -> tuple[Solver, Formula | None]:
        """Find up to `limit` models, starting on a solver that holds the formula `loaded()`.

        Return the last solver, and its formula if that is no longer the given one.
        """
        enumeration, conflicts, formula = self.enumeration, self._inprocessing.first_conflicts, None
        enumeration.found = blocked = 0
        enumeration.models.release()
        while enumerate_models(solver, enumeration, limit, conflicts) == UNKNOWN:
            check_time()
            formula = self._destroyed(formula or loaded(), solver, self.models()[blocked:])
            is_shared = used_mask(formula)
            formula = self._inprocessed(formula)
            solver, old = self.solver_for(formula), solver
            take_over(solver, old, is_shared & used_mask(formula)[: len(is_shared)])
            blocked, conflicts = enumeration.found, 2 * conflicts
            self.cycles += 1
        return solver, formula

    def models(self) -> Mask:
        shape = self.enumeration.found, len(self.sampled)
        return self.enumeration.models.array().reshape(shape).view(np.bool_)

    def _destroyed(self, formula: Formula, solver: Solver, models: Mask) -> Formula:
        blocking = Rows.of_table(np.where(models, -self.sampled, self.sampled))
        clauses = RowBuffer.copying(formula.clauses + blocking)
        export_learnts(solver, formula.num_vars, 0, clauses)
        formula = with_rows(formula, clauses, RowBuffer.copying(formula.xors))
        return changed(formula, projection=self.sampled, weights={}, defined=NO_VARIABLES)

    def _inprocessed(self, formula: Formula) -> Formula:
        simplify, _, cut = self._inprocessing
        if cut is None or long_xor_literals(formula) > MOST_BLASTED:
            return simplify(formula)
        # A wide XOR that only short clauses cover is an exactly-one, which search does better on.
        recovered = recover(simplify(xors_as_clauses(formula, cut)), max_size=max(cut, NARROW))
        return joined(with_encoded_xors(recovered), only_hidden=True)
