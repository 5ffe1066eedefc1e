"""How many steps the frontier counter gets beside a search, and on which orders.

Orders of one width can differ a hundredfold in cost, so each good one gets a short trial, and the
one whose end seems nearest is kept. All that takes a small share of the steps, until an end is in
sight. A hub, whose cost is known once it is planned, goes before them.
"""

import functools
import math
from collections.abc import Callable

from cnftools._budget import UNLIMITED, Budget
from cnftools._decomposition.path.order import narrow_order
from cnftools._formula.formula import Formula, has_empty_clause, literal_count
from counters._exact.frontier.frontier import Frontier
from counters._exact.frontier.hub import Hub
from counters._result import Count

_NARROW, _WIDEST, _WORTH_PLANNING = 36, 56, 70  # widths
_IN_SIGHT, _MOST_SHARE = 4, 8  # times the search's steps: in all, and in one turn
_STEPS_A_LITERAL, _MOST_PLANS, _NEARLY_AS_CHEAP = 50, 12, 2
_HUB_SHARE = 1 / 2  # for planning, which ends at the first part that is wide
_HUB_WAIT = 10  # times the steps of the first look, which mostly finds none
_SLICE, _TRIAL = 500_000, 2_000_000


def _steps_in_all(frontier: Frontier | None) -> int:
    return frontier.spent + frontier.steps_left() if frontier else UNLIMITED


class Attempts:
    """On one formula. It holds two frontiers at most, or the tables of a hub."""

    def __init__(self, formula: Formula, memory: int) -> None:
        self._formula, self._memory = formula, memory // 2
        self._hub = Hub(formula, memory)
        self._kept: Frontier | None = None
        self._on_trial: Frontier | None = None
        self._cost, self._width = math.inf, UNLIMITED  # the lowest so far
        self._plans = self._trials = self.spent = self._free_steps = 0

    def keep_up(self, search_steps: int, new_steps: int) -> Count | None:
        last_step, count = self.spent + _MOST_SHARE * new_steps, None
        while not count and self.spent < last_step:
            explored = self.spent - max(self._free_steps, self._hub.spent)
            may_explore = explored <= self._allowance(search_steps)
            if not (move := self._next_move(search_steps, may_explore)):
                break
            count = move()
        return count

    def take_free_turn(self, search_steps: int) -> Count | None:
        """On a core that nothing else wants. `spent` stays as it is if nothing is left to try."""
        before, move = self.spent, self._next_move(search_steps, may_explore=True)
        count = move() if move else None
        self._free_steps += self.spent - before
        return count

    def _next_move(self, search_steps: int, may_explore: bool) -> Callable[[], Count | None] | None:
        if self._is_hub_due(search_steps + self._free_steps):
            return self._run_hub
        nearest = min(self._kept, self._on_trial, key=_steps_in_all)
        if nearest and _steps_in_all(nearest) <= _IN_SIGHT * (search_steps + self._free_steps):
            return functools.partial(self._run, nearest)
        if self._on_trial and not self._on_trial.spent:
            return functools.partial(self._run, self._on_trial)
        if may_explore and not self._on_trial and self._may_plan():
            return self._plan
        frontier = self._on_trial or self._kept
        return functools.partial(self._run, frontier) if may_explore and frontier else None

    def _is_hub_due(self, steps: int) -> bool:
        if (hub := self._hub).is_planned():
            return not hub.is_over and hub.table_steps <= _IN_SIGHT * steps
        return not hub.is_over and max(hub.spent, _HUB_WAIT * hub.tree_steps) <= _HUB_SHARE * steps

    def _run_hub(self) -> Count | None:
        if self._hub.is_planned():
            self._kept = self._on_trial = None  # it needs their memory
        before, count = self._hub.spent, self._hub.run(_SLICE)
        self.spent += self._hub.spent - before
        return count

    def _allowance(self, search_steps: int) -> float:
        if self._width <= _NARROW:
            return min(search_steps / 3, 50_000_000) + search_steps / 20
        allowance = min(search_steps / 8, 5_000_000) + search_steps / 100
        return allowance - _STEPS_A_LITERAL * literal_count(self._formula) * (not self._plans)

    def _may_plan(self) -> bool:
        if not self._plans:
            return literal_count(self._formula) > 0 and not has_empty_clause(self._formula)
        return self._plans < _MOST_PLANS and self._width <= _WORTH_PLANNING

    def _plan(self) -> None:
        formula, budget = self._formula, Budget()
        order = narrow_order(formula.clauses + formula.xors, formula.num_vars, budget, self._plans)
        self._plans, self.spent = self._plans + 1, self.spent + budget.spent
        if not order:
            return
        self._cost, self._width = min(self._cost, order.cost), min(self._width, order.width)
        if order.width <= _WIDEST and order.cost <= _NEARLY_AS_CHEAP * self._cost:
            self._on_trial = Frontier(formula, order.variables, self._memory)
            self._trials += 1

    def _run(self, frontier: Frontier) -> Count | None:
        before = frontier.spent
        count = frontier.run(_SLICE + before // 16)
        self.spent += frontier.spent - before
        if frontier.has_given_up():
            self._kept, self._on_trial = (
                None if other is frontier else other for other in (self._kept, self._on_trial)
            )
        elif frontier is self._on_trial and frontier.spent >= _TRIAL * self._trials:
            self._kept, self._on_trial = min(frontier, self._kept, key=_steps_in_all), None
        return count
