"""Settles the assignments that propagation could neither extend nor refute."""

from cnftools._formula.formula import Formula
from cnftools._formula.rows import Variables
from cnftools._listing.weighing import Assignments
from cnftools._runtime.budget import Budget
from cnftools._sat.oracles.cdcl import Cdcl

_STEPS_A_CALL = 2500  # for the Python around it
_CONFLICTS = 2000  # past that, this is no formula to try in bulk


class Referee:
    def __init__(self, formula: Formula, listed: Variables) -> None:
        self._formula, self._listed = formula, listed
        self._oracle: Cdcl | None = None  # most circuits need none

    def extends(self, row: Assignments) -> tuple[bool | None, int]:
        """None if that is too hard to tell, or the time is up. Also the steps that it took."""
        oracle = self._oracle = self._oracle or Cdcl(self._formula)
        budget = oracle.solver.budget = Budget()
        return oracle.solve((row * self._listed).tolist(), _CONFLICTS), budget.spent + _STEPS_A_CALL
