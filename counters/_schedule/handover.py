"""Lends simulation to the search, for one of its open components.

Between the search's slices those are priced, from the deepest that has taken long. One that has
cost about its price already is simulated, so a wrong guess loses a bounded share.
"""

from cnftools._runtime.budget import UNLIMITED, Budget
from counters._engines.search.component_formula import component_formula, open_components
from counters._engines.search.counter import ExactCounter
from counters._engines.simulation.simulation import Simulation
from counters._schedule.race import ENGINE_FAILURES
from counters._schedule.table import HANDOVER_PATIENCE, HANDOVER_PLAN, HANDOVER_SHARE

_STEPS_IN_PYTHON = 100_000


class Handover:
    def __init__(self, counter: ExactCounter) -> None:
        self._counter, self._wasted = counter, 0
        self._plans: dict[tuple[int, int], Simulation | None] = {}  # by frame, and when it opened

    def __call__(self) -> None:
        counter = self._counter
        costs = open_components(counter, HANDOVER_PATIENCE)
        self._plans = {key: self._plans[key] for key in costs if key in self._plans}
        unpriced = [key for key in costs if key not in self._plans]
        if unpriced and self._wasted <= HANDOVER_SHARE * counter.steps:
            formula, budget = component_formula(counter, unpriced[-1][0]), Budget(HANDOVER_PLAN)
            rational = not counter.may_round  # its count may cancel against another's
            self._plans[unpriced[-1]] = Simulation.planned(formula, budget, rational=rational)
            self._wasted += _STEPS_IN_PYTHON + budget.spent
        for key, plan in sorted(self._plans.items()):
            if plan and max(plan.loops.steps, plan.spent) <= costs[key]:
                self.simulate(key[0], plan, 2 * costs[key])
                return

    def simulate(self, frame: int, plan: Simulation, steps: int) -> None:
        try:
            plan.advance(steps)
        except ENGINE_FAILURES:  # the search can do without it
            self._plans, self._wasted = {}, UNLIMITED
            return
        if plan.is_done():
            self._counter.close_frame(frame, plan.scaled_count(), plan.is_satisfiable)
            self._wasted = 0
