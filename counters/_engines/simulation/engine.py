"""Simulation as an engine. Its turns go to planning, until it is told to press on."""

import numpy as np

from cnftools._formula.formula import Formula
from cnftools._runtime.budget import UNLIMITED, Budget
from counters._engines.engine import Engine
from counters._engines.simulation.simulation import Simulation
from counters._options import Request
from counters._result import Count, Verdict

_PLANNING_GROWTH, _MOST_OVERRUN = 3, 2


class Simulating(Engine[Count | Verdict]):
    def __init__(
        self,
        formula: Formula,
        request: Request,
        *,
        planning_steps: int,
        most_inputs: int | None = None,
        stops_at_model: bool = False,
        searches: bool = False,
        may_refute: bool = True,
    ) -> None:
        """With `most_inputs` it plans once, and takes the plan whatever it costs."""
        self._formula, self._jobs, self.least_turn = formula, request.jobs, planning_steps
        self._most_inputs, self._stops_at_model = most_inputs, stops_at_model
        self._searches, self._is_rational = searches, request.rational
        self._may_refute = may_refute
        self._run: Simulation | None = None

    def advance(self, steps: int) -> int:
        budget, self.seats = Budget(self.least_turn), 1
        planned = Simulation.planned(
            self._formula, budget, self._most_inputs, self._searches, self._is_rational
        )
        if planned and (not self._run or planned.loops.steps <= self.estimate()):
            self._run, planned.stops_at_model = planned, self._stops_at_model
        may_improve = budget.is_spent() and not self._most_inputs
        self.least_turn = _PLANNING_GROWTH * self.least_turn if may_improve else UNLIMITED
        self.has_given_up = not (self._run or may_improve)
        return budget.spent

    def estimate(self) -> int:
        if not (run := self._run):
            return UNLIMITED
        return int(min(max(run.loops.steps, run.spent / _MOST_OVERRUN), UNLIMITED >> 1))

    def press_on(self, steps: int) -> int:
        run = self._run
        assert run  # or it would have no estimate
        self.seats = min(self._jobs, run.cubes_left)
        spent = run.advance(steps)
        if run.is_done() and run.model is None and not self._may_refute:
            self.has_given_up = True
        elif run.is_done() and self._stops_at_model:
            literals = None if run.model is None else np.array(run.model, np.int32)
            self.answer = Verdict(self._formula, literals)
        elif run.is_done():
            self.answer = run.result()
        return spent

    def share_done(self) -> float | None:
        return self._run.share_done() if self._run and self._run.spent else None

    def findings(self) -> str:
        return f"a plan of {self._run.loops.steps:.2g} steps" if self._run else "no plan"
