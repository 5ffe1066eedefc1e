"""Counts a formula with few models by finding each, with CDCL and Gauss-Jordan elimination."""

import math

import numpy as np

from cnftools._formula.formula import Formula, counted_variables
from cnftools._formula.variables import used_mask
from cnftools._runtime.budget import UNLIMITED, Budget
from cnftools._sat.enumeration import Enumeration, enumerate_models
from cnftools._sat.loading import new_solver, prefer_variables
from cnftools._sat.state import UNSATISFIABLE
from counters._engines.engine import Engine
from counters._numbers.weights import IntegerWeights
from counters._options import Request
from counters._result import Count

_FEW_MODELS = 16
_MOST_MODELS, _MOST_VALUES, _MOST_WEIGHINGS = 1 << 15, 20_000_000, 1_000_000


class Listing(Engine[Count]):
    def __init__(self, formula: Formula, request: Request) -> None:
        counted = counted_variables(formula)
        self._formula, self._sampled = formula, counted[used_mask(formula)[counted]]
        self._solver, self._is_rational = new_solver(formula), request.rational
        self._enumeration = Enumeration(sampled=self._sampled, goes_on=True)
        prefer_variables(self._solver, self._sampled)
        self._limit = min(
            _MOST_MODELS,
            _MOST_VALUES // (len(self._sampled) + 1) + 1,
            _MOST_WEIGHINGS // (len(formula.weights) + 1) + 1,
        )
        self.found = 0

    def advance(self, steps: int) -> int:
        budget = self._solver.budget = Budget(steps)
        limit = min(self._limit, _FEW_MODELS + 1) if self.is_promising else self._limit
        outcome = enumerate_models(self._solver, self._enumeration, limit, UNLIMITED)
        self.found = self._enumeration.found
        self.is_promising, self.has_given_up = self.found <= _FEW_MODELS, self.found >= self._limit
        if outcome == UNSATISFIABLE:
            self.answer = self._result()
        return budget.spent

    def findings(self) -> str:
        return f"{self.found:,} models"

    def _result(self) -> Count:
        weights = IntegerWeights(self._formula, self._is_rational)
        pairs, factor = weights.of_constrained_variables()
        models = self._enumeration.models.array().reshape(self.found, len(self._sampled))
        columns = np.searchsorted(self._sampled, list(pairs))
        total = sum(
            math.prod(pair[not value] for pair, value in zip(pairs.values(), row, strict=True))
            for row in models[:, columns].tolist()
        )
        return Count(
            value=weights.count(total * factor, 0),
            exact=True,
            satisfiable=self.found > 0,
            method="exact",
            engine="listing",
            solver_calls=self._enumeration.solver_calls,
        )
