"""Tries random assignments to the counted variables until enough of them have extended to models.

That is the stopping rule of Dagum, Karp, Luby and Ross. It suits circuits on which hashing is
slow, such as multipliers, as long as one assignment in a million or so is a model.
"""

import math
from fractions import Fraction

import numpy as np

from cnftools._formula.formula import Formula, counted_variables, has_empty_clause
from cnftools._listing.lanes import LANES, Propagator, wires_of
from cnftools._listing.referee import Referee
from cnftools._listing.weighing import listed_variables
from cnftools._runtime.budget import UNLIMITED, Budget, check_time
from counters._engines.engine import Engine
from counters._options import Request
from counters._result import Count

_STREAM = 1 << 32  # no round of hashing has this number
_FOR_ROUNDING = 0.05  # of the error: enough for half a model, unless the count is tiny
_RISK = 1e-9  # of delta, since hashing runs beside it with all of that


class Trials(Engine[Count]):
    def __init__(self, formula: Formula, request: Request) -> None:
        self._request, self._listed = request, listed_variables(formula)
        self._assignments = 1 << len(counted_variables(formula))
        self._propagator = Propagator(wires_of(formula), self._listed)
        self._referee = Referee(formula, self._listed)
        self._random = np.random.default_rng((request.seed, _STREAM))
        error = self._error = (1 - _FOR_ROUNDING) * request.epsilon / (1 + request.epsilon)
        log_risk = math.log(2 / _RISK) - math.log(request.delta)
        self._wanted = 1 + (1 + error) * 4 * (math.e - 2) * log_risk / error**2
        self._waiting: list[tuple[int, np.ndarray | None]] = []  # a trial's number; its row if open
        self._tried = self._found = self._spent = 0
        self.is_promising, self.has_given_up = False, has_empty_clause(formula)

    def advance(self, steps: int) -> int:
        before = self._spent
        while self._spent < before + steps and not (self.answer or self.has_given_up):
            check_time()
            if self._waiting:
                self._take_next()
            else:
                self._try_batch()
        return self._spent - before

    def _try_batch(self) -> None:
        rows = 2 * self._random.integers(0, 2, (LANES, len(self._listed)), np.int8) - 1
        _, is_alive, is_model = self._propagator.run(rows, budget := Budget())
        for lane in np.flatnonzero(is_alive)[::-1].tolist():
            self._waiting.append((self._tried + lane + 1, None if is_model[lane] else rows[lane]))
        self._tried, self._spent = self._tried + LANES, self._spent + budget.spent

    def _take_next(self) -> None:
        """In the order of the draws, or the easy ones would be favoured."""
        number, row = self._waiting.pop()
        extends, steps = (True, 30) if row is None else self._referee.extends(row)
        self._found, self._spent = self._found + bool(extends), self._spent + steps
        self.is_promising, self.has_given_up = self._found > 0, extends is None
        if self._found >= self._wanted:
            self._answer_with(round(Fraction(self._wanted) * self._assignments / number))

    def _answer_with(self, value: int) -> None:
        if value < 2 / (self._error * _FOR_ROUNDING):
            self.has_given_up = True
            return
        self.is_estimate, request = True, self._request
        self.answer = Count(
            value=value,
            exact=False,
            satisfiable=True,
            epsilon=request.epsilon,
            delta=request.delta,
            method="approx",
            engine="trials",
        )

    def estimate(self) -> int:
        total = self._spent * self._wanted / self._found if self._found else UNLIMITED
        return int(min(total, UNLIMITED))

    def findings(self) -> str:
        return f"{self._found:,} models in {self._tried:,} trials"
