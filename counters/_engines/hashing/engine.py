"""A hashing scheme as an engine: exact if the count is small, else the median of its rounds."""

import contextlib
import copy
import math
import statistics
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula
from cnftools._runtime.budget import UNLIMITED
from cnftools._runtime.routine import Routine
from counters._engines.engine import Engine
from counters._engines.hashing.parts import without_free_variables
from counters._engines.hashing.rounds import Round, Rounds
from counters._engines.hashing.scale import Scale
from counters._options import Request
from counters._result import Count

_GUESSES_A_ROUND = 3  # a round takes at least so many times the steps of the first guess


class Hashing(Engine[Count]):
    def __init__(
        self,
        formula: Formula,
        request: Request,
        *,
        method: str = "",
        is_dnf: bool = False,
        scale: Scale | None = None,
    ) -> None:
        """If `is_dnf`, its clauses are cubes and all variables counted.

        It may have weights only such as `TiltedCells` takes, and then needs a weighted `scale`.
        """
        self._request = request = replace(request, method=method or request.method)
        formula, free = without_free_variables(formula)
        self._scale = (scale or Scale()).times(1 << free)
        self._rounds = Rounds(formula, request, is_dnf)
        self._waiting = iter(range(self._rounds.scheme.rounds))
        self._finished: list[Round] = []
        self._first_calls: int | None = None  # of the solver, before the rounds
        self._spent = self._guess_steps = 0
        self._routines: list[Routine] = []
        self._idle = [self._routine(self._begin)]

    def _routine(self, call: Callable[[], None]) -> Routine:
        self._routines.append(Routine(call, by_clock=self._request.hashing.oracle == "cms"))
        return self._routines[-1]

    def advance(self, steps: int) -> int:
        try:
            routine = self._idle.pop()
        except IndexError:  # another core has joined
            results = map(copy.copy(self._rounds), self._waiting)
            routine = self._routine(lambda: self._collect(results))
        try:
            spent = routine.advance(steps)
        finally:
            self._idle += [routine] * (not routine.is_done)
        self._spent += spent
        left = self._rounds.scheme.rounds - len(self._finished)
        if self._first_calls is not None and not self._request.scheduler:
            self.seats = min(self._request.jobs, left)
        if not left:
            self.answer, self.is_estimate = self.so_far(), True
            if not self.answer:
                raise BarbetError("no round found a small cell: try another seed or method")
        return spent

    def _begin(self) -> None:
        rounds, request = self._rounds, self._request
        scheme, cells = rounds.scheme, rounds.cells
        limit = scheme.threshold if scheme.width else 2
        if (found := cells.count(np.zeros((0, scheme.width + 1), np.bool_), limit)) < limit:
            count = Count(value=found, exact=True, satisfiable=found > 0, engine="listing")
            calls = cells.solver_calls
            self.answer = self._scale.of(replace(count, method=request.method, solver_calls=calls))
            return
        scheme.prepare(cells, (request.seed, scheme.rounds))
        self._guess_steps, self._first_calls = self._spent, cells.solver_calls
        if not request.scheduler:
            self._collect(map(rounds, self._waiting))
            return
        from counters._engines.hashing.cluster import on_cluster

        with contextlib.closing(on_cluster(request.scheduler, rounds)) as results:
            self._collect(results)

    def _collect(self, results: Iterator[Round]) -> None:
        for result in results:
            self._finished.append(result)

    def estimate(self) -> int:
        if self._first_calls is None:
            return UNLIMITED
        if self.answer:
            return self._spent
        rounds = self._rounds.scheme.rounds
        if self._finished:
            return max(self._spent, self._guess_steps * _GUESSES_A_ROUND * rounds)
        return max(self._spent // self.seats, self._guess_steps * _GUESSES_A_ROUND) * rounds

    def share_done(self) -> float:
        return len(self._finished) / self._rounds.scheme.rounds

    def findings(self) -> str:
        if self._first_calls is None:
            return "" if self.answer else "looking for the first small cell"
        return f"{len(self._finished)} of {self._rounds.scheme.rounds} rounds"

    def so_far(self) -> Count | None:
        scheme, finished, delta = self._rounds.scheme, [*self._finished], self._request.delta
        if not (estimates := [each.estimate for each in finished if each.estimate is not None]):
            return None
        if len(finished) < scheme.rounds:
            failure = scheme.failure
            delta = failure.of_median(scheme.rounds, len(finished)) if failure else 1.0
        root = _root(statistics.median_low(estimates), scheme.copies)
        count = Count(
            value=root,
            exact=False,
            satisfiable=True,
            epsilon=scheme.tolerance_of_whole(root * self._scale.factor),
            delta=delta,
            method=self._request.method,
            engine="hashing",
            rounds=len(finished),
            solver_calls=(self._first_calls or 0) + sum(each.solver_calls for each in finished),
        )
        return self._scale.of(count)

    def close(self) -> None:
        for routine in self._routines:
            routine.close()


def _root(number: Fraction | int, degree: int) -> Fraction | int:
    if degree == 1:
        return number
    whole, fraction = divmod(math.log2(number) / degree, 1)
    return Fraction(2**fraction) * (1 << int(whole))
