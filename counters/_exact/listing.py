"""Counts a formula with few models by finding each, with CDCL and Gauss-Jordan elimination."""

import math

import numpy as np

from cnftools._budget import UNLIMITED, Budget, check_time
from cnftools._formula.formula import Formula, counted_variables
from cnftools._formula.variables import used_mask
from cnftools._sat.enumeration import Enumeration, enumerate_models
from cnftools._sat.loading import new_solver, prefer_variables
from cnftools._sat.state import UNSATISFIABLE
from counters._exact.arithmetic.weights import IntegerWeights
from counters._result import Count

_MOST_MODELS, _MOST_VALUES, _MOST_WEIGHINGS = 1 << 15, 20_000_000, 1_000_000


class Listing:
    def __init__(self, formula: Formula) -> None:
        counted = counted_variables(formula)
        self._formula, self._sampled = formula, counted[used_mask(formula)[counted]]
        self._solver = new_solver(formula)
        self._enumeration = Enumeration(sampled=self._sampled, goes_on=True)
        prefer_variables(self._solver, self._sampled)
        self._limit = min(
            _MOST_MODELS,
            _MOST_VALUES // (len(self._sampled) + 1) + 1,
            _MOST_WEIGHINGS // (len(formula.weights) + 1) + 1,
        )
        self.found = self.spent = 0

    def has_given_up(self) -> bool:
        return self.found >= self._limit

    def run(self, steps: int, most_models: int = UNLIMITED) -> Count | None:
        budget = self._solver.budget = Budget(steps)
        limit = min(self._limit, most_models)
        outcome = enumerate_models(self._solver, self._enumeration, limit, UNLIMITED)
        self.found, self.spent = self._enumeration.found, self.spent + budget.spent
        if outcome == UNSATISFIABLE:
            return self._result()
        check_time()
        return None

    def _result(self) -> Count:
        weights = IntegerWeights(self._formula)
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
