"""Counts a formula with few models, or few counted variables, by finding them all."""

from typing import Any

from cnftools._formula.formula import Formula, literal_count
from cnftools._listing.cubes import Cubes
from cnftools._listing.weighing import (
    STEPS_A_WEIGHT,
    Assignments,
    listed_variables,
    suits_listing,
    weight_of,
)
from cnftools._runtime.budget import UNLIMITED, Budget, check_time
from counters._engines.engine import Engine
from counters._numbers.weights import IntegerWeights
from counters._options import Request
from counters._result import Count

_FEW_CUBES = 16
_FAR_OFF = 3 * 10**10  # steps
# For each literal: so long each stays promising, if few variables are listed.
_TRIAL_STEPS, _BULK_TRIAL_STEPS = 100, 300


class _Adding(Engine[Count]):
    def __init__(self, formula: Formula, request: Request) -> None:
        self._listed = listed_variables(formula)
        self._weights = IntegerWeights(formula, request.rational)
        self._pairs, self._factor = self._weights.of_constrained_variables()
        self._total: Any = 0
        self.found = 0

    def _add(self, rows: Assignments) -> int:
        """Return the steps that it took."""
        self._total += weight_of(rows, self._listed, self._pairs)
        self.found += len(rows)
        return STEPS_A_WEIGHT * len(rows) * len(self._pairs)

    def _finish(self, solver_calls: int = 0) -> None:
        self.answer = Count(
            value=self._weights.count(self._total * self._factor, 0),
            exact=True,
            satisfiable=self.found > 0,
            method="exact",
            engine="listing",
            solver_calls=solver_calls,
        )


class Listing(_Adding):
    def __init__(self, formula: Formula, request: Request) -> None:
        super().__init__(formula, request)
        self._lister = Cubes(formula, self._listed)
        self._trial = _TRIAL_STEPS * literal_count(formula) * suits_listing(formula)

    def advance(self, steps: int) -> int:
        lister, budget = self._lister, Budget(steps)
        is_on_probation = self.is_promising and self._trial <= 0
        steps = self._add(lister.advance(budget, _FEW_CUBES + 1 if is_on_probation else UNLIMITED))
        self._trial -= budget.spent
        self.is_promising = self.found <= _FEW_CUBES or self._trial > 0
        self.has_given_up = lister.has_given_up
        if lister.is_done:
            self._finish(self.found + 1)
        return steps + budget.spent

    def findings(self) -> str:
        return f"{self.found:,} cubes"


class BulkListing(_Adding):
    def __init__(self, formula: Formula, request: Request) -> None:
        super().__init__(formula, request)
        from cnftools._listing.image import in_bulk  # which most formulas never need

        self._branching = in_bulk(formula, self._listed)
        self._trial = _BULK_TRIAL_STEPS * literal_count(formula)

    def advance(self, steps: int) -> int:
        branching, before = self._branching, self._branching.spent
        while branching.spent < before + steps and not (self.has_given_up or branching.is_done()):
            check_time()
            rows = branching.advance()
            branching.spent += self._add(rows)
            self.has_given_up = branching.has_given_up
        is_far_off = _FAR_OFF < branching.estimate() < UNLIMITED
        self.is_promising = branching.spent < self._trial and not is_far_off
        if branching.is_done():
            self._finish()
        return branching.spent - before

    def estimate(self) -> int:
        return self._branching.estimate()

    def findings(self) -> str:
        return f"{self.found:,} models"
