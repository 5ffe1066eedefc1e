"""The frontier as an engine, which looks for an order to run on.

Orders of one width can differ a hundredfold in cost, so each good one gets a short trial, and the
one whose end seems nearest is kept.
"""

import math

from cnftools._decomposition.path.order import narrow_order
from cnftools._formula.formula import Formula, has_empty_clause, literal_count
from cnftools._runtime.budget import UNLIMITED, Budget
from counters._engines.engine import Engine
from counters._engines.frontier.frontier import Frontier
from counters._options import Request
from counters._result import Count

_NARROW, _WIDEST, _WORTH_PLANNING = 36, 56, 70  # widths
_STEPS_A_LITERAL, _NEARLY_AS_CHEAP = 50, 2  # of a plan


def _steps_in_all(frontier: Frontier | None) -> int:
    return frontier.spent + frontier.steps_left() if frontier else UNLIMITED


class Attempts(Engine[Count]):
    """It holds two frontiers at most."""

    def __init__(
        self,
        formula: Formula,
        request: Request,
        *,
        memory_share: float,
        trial_steps: int,
        most_plans: int,
    ) -> None:
        self._formula, self._memory = formula, int(request.exact.memory * memory_share * 2**19)
        self._trial_steps, self._most_plans = trial_steps, most_plans
        self._is_rational = request.rational
        self._kept: Frontier | None = None
        self._on_trial: Frontier | None = None
        self._cost, self._width = math.inf, UNLIMITED  # the lowest so far
        self._plans = self._trials = 0
        self.is_promising, self.least_turn = False, _STEPS_A_LITERAL * literal_count(formula)
        self.has_given_up = not literal_count(formula) or has_empty_clause(formula)

    def advance(self, steps: int) -> int:
        spent = self._plan() if not self._on_trial and self._may_plan() else 0
        if frontier := self._on_trial or (not spent and self._kept):
            spent += self._run(frontier, steps)
        self.has_given_up = not (self._kept or self._on_trial or self._may_plan())
        return spent

    def estimate(self) -> int:
        return _steps_in_all(self._nearest())

    def press_on(self, steps: int) -> int:
        nearest = self._nearest()
        assert nearest  # or it would have no estimate
        return self._run(nearest, steps)

    def findings(self) -> str:
        return f"width {self._width}, of {self._plans} orders" if self._width < UNLIMITED else ""

    def _nearest(self) -> Frontier | None:
        return min(self._kept, self._on_trial, key=_steps_in_all)

    def _may_plan(self) -> bool:
        return not self._plans or (
            self._plans < self._most_plans and self._width <= _WORTH_PLANNING
        )

    def _plan(self) -> int:
        formula, budget = self._formula, Budget()
        order = narrow_order(formula.clauses + formula.xors, formula.num_vars, budget, self._plans)
        self._plans, self.least_turn = self._plans + 1, 1
        if order:
            self._cost, self._width = min(self._cost, order.cost), min(self._width, order.width)
            self.is_promising = self._width <= _NARROW
            if order.width <= _WIDEST and order.cost <= _NEARLY_AS_CHEAP * self._cost:
                self._on_trial = Frontier(formula, order.variables, self._memory, self._is_rational)
                self._trials += 1
        return budget.spent

    def _run(self, frontier: Frontier, steps: int) -> int:
        before = frontier.spent
        self.answer = frontier.run(steps + before // 16)
        if frontier.has_given_up():
            self._kept, self._on_trial = (
                None if other is frontier else other for other in (self._kept, self._on_trial)
            )
        elif frontier is self._on_trial and frontier.spent >= self._trial_steps * self._trials:
            self._kept, self._on_trial = min(frontier, self._kept, key=_steps_in_all), None
        return frontier.spent - before
