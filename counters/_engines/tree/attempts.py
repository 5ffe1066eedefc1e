"""Shares an engine's steps between looking for a tree and joining along the best so far."""

import abc
import math
import threading
from typing import Any, TypeVar

from cnftools._formula.formula import Formula, has_empty_clause, literal_count
from cnftools._formula.rows import Mask
from cnftools._runtime.budget import UNLIMITED, Budget, check_time
from counters._engines.engine import Engine
from counters._engines.tree.plans.planner import Planner, Proposal
from counters._engines.tree.runs.attempt import Attempt
from counters._engines.tree.runs.bench import Sizes
from counters._engines.tree.tables.values import Values

Answer = TypeVar("Answer")

_STEPS_A_LITERAL = 30  # of a first plan
_WORTH_PLANNING = 80  # a width
_TRIES_IN_VAIN, _MOST_FAILURES = 4, 2
_TRIAL = 2_000_000  # steps, before a run's estimate counts
# Planning gets a share of the joins' steps so far, and at most a share of those that are left.
_PLANNING_SHARE, _UNLUCKY_SHARE, _SHARE_OF_LEFT = 2.5, 0.15, 0.15
_PATIENCE = 8  # times the steps that found the present tree, until planning is unlucky
_CLEARLY_BETTER = 0.7
_SPENT_SHARE = 0.6  # in an estimate, so that a run which is always nearly done loses its turn
_LONGEST_ALONE = 10_000_000  # steps with no task to spare, before other cores go elsewhere
_PROMISING = 300  # times its steps so far, since better trees often take off a factor of ten


class Attempts(Engine[Answer]):
    """A subclass says what the values of rows are, and what answer the roots give."""

    most_splits = 16

    def __init__(
        self, formula: Formula, is_weighed: Mask, memory: float, jobs: int, **sizes: Any
    ) -> None:
        """The memory is in megabytes."""
        self._planner, self._memory = Planner(formula, is_weighed), int(memory * 2**20)
        self._jobs, self._sizes = jobs, Sizes(**sizes)
        self._attempt: Attempt | None = None
        self._planning = threading.Lock()
        self._planned = self._joined = 0  # steps
        self._last_plan = self._planned_with_gain = self._failures = 0
        self._left, self._alone = math.inf, _LONGEST_ALONE
        self.is_promising, self.least_turn = False, _STEPS_A_LITERAL * literal_count(formula)
        self.has_given_up = not literal_count(formula) or has_empty_clause(formula)

    @abc.abstractmethod
    def new_values(self) -> Values: ...

    @abc.abstractmethod
    def answer_of(self, attempt: Attempt) -> Answer: ...

    def advance(self, steps: int) -> int:
        if self._should_plan() and self._planning.acquire(blocking=False):
            try:
                spent = self._plan()
            finally:
                self._planning.release()
        else:
            spent = self._join(steps)
        self.is_promising = self._left <= _PROMISING * (self._planned + self._joined)
        is_planning = self._planning.locked()
        self.has_given_up = not (is_planning or self._attempt or self._should_plan())
        return spent

    def estimate(self) -> int:
        return int(min(_SPENT_SHARE * (self._planned + self._joined) + self._left, UNLIMITED))

    def findings(self) -> str:
        planner, attempt = self._planner, self._attempt
        width = attempt.proposal.tree.widths.max() if attempt else planner.width
        parts = f", in {attempt.cubes:,} cubes" if attempt and attempt.cubes > 1 else ""
        parts += f", {self._left:.1g} steps to go" * (not self.answer and self._left < math.inf)
        return f"width {width}, of {planner.tries} trees{parts}" if width < UNLIMITED else ""

    def _should_plan(self) -> bool:
        planner = self._planner
        if not (attempt := self._attempt):
            is_early = planner.tries <= planner.has_long_xors
            has_hope = planner.tries < _TRIES_IN_VAIN and planner.width <= _WORTH_PLANNING
            return (is_early or has_hope) and self._failures < _MOST_FAILURES
        if not attempt.run or attempt.spent < min(self._last_plan, _TRIAL):
            return False
        is_lucky = self._planned <= _PATIENCE * self._planned_with_gain
        share = _PLANNING_SHARE if is_lucky else _UNLUCKY_SHARE
        return self._planned <= min(share * self._joined, _SHARE_OF_LEFT * self._left)

    def _plan(self) -> int:
        proposal = self._planner.propose(budget := Budget())
        check_time()
        if proposal and self._is_better(proposal):
            values = self.new_values()
            self._attempt = Attempt(proposal, values, self._memory, self._sizes, self.most_splits)
            self._planned_with_gain = self._planned + budget.spent
        self._planned, self._last_plan = self._planned + budget.spent, budget.spent
        self.least_turn = 1
        return budget.spent

    def _is_better(self, proposal: Proposal) -> bool:
        """By how the present tree's tables have grown with their widths."""
        if not (attempt := self._attempt):
            return True
        density, left = attempt.growth.density, self._left
        ratio = proposal.tree.cost(density) / attempt.proposal.tree.cost(density)
        return ratio * (attempt.spent + left) < _CLEARLY_BETTER * left

    def _join(self, steps: int) -> int:
        if not (attempt := self._attempt):
            return 0
        pool = attempt.run and attempt.run.pool
        shared_before, spent = pool.shared_out if pool else 0, attempt.advance(steps)
        self._joined += spent
        if attempt.is_done:
            self.answer = self.answer_of(attempt)
        elif attempt is self._attempt:
            if attempt.has_given_up:
                self._attempt, self._left, self._failures = None, math.inf, self._failures + 1
            elif attempt.run:
                self._left = attempt.steps_left()
        has_spare = pool and (pool.shared_out > shared_before or pool.has_spare())
        self._alone = 0 if has_spare else self._alone + spent
        self.seats = self._jobs if self._alone < _LONGEST_ALONE else 1
        return spent
