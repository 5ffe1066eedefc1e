"""Runs a formula's loops, cube by cube on every core, and in slices of so many steps."""

import functools
import math
from collections.abc import Iterator
from typing import Self

from barbet._linear import with_encoded_xors
from cnftools._budget import UNLIMITED, Budget, check_time
from cnftools._formula.formula import Formula
from counters._exact.arithmetic.reals import from_limbs
from counters._exact.arithmetic.weights import IntegerWeights
from counters._processes.workers import Workers
from counters._result import Count
from counters._simulation.loops import Loops
from counters._simulation.plans import best_loops
from counters._simulation.walk import enter_cube, walk_cube

_STEPS_A_CUBE, _MOST_CUBE_LEVELS = 200_000, 16


class _Runner:
    """One core's machine, and the cube that it is in."""

    def __init__(self, loops: Loops, stops_at_model: bool) -> None:
        self.walk, self.values = loops.new_walk()
        self.walk.stops_at_model = stops_at_model
        self.is_busy = False


class Simulation:
    """The cubes depend on the formula alone and their sum is exact, so jobs change no digit."""

    def __init__(self, weights: IntegerWeights, loops: Loops) -> None:
        self._weights, self.loops = weights, loops
        wanted = math.log2(1 + min(loops.steps, UNLIMITED) / _STEPS_A_CUBE)
        self._cube_levels = min(int(wanted), loops.counted_depth, _MOST_CUBE_LEVELS)
        self._waiting = iter(range(1 << self._cube_levels))
        self._cubes_left = 1 << self._cube_levels
        self._runners: list[_Runner] = []
        self._sum = self.spent = 0
        self.is_satisfiable = self.stops_at_model = False
        self.model: list[int] | None = None  # the inputs' literals

    @classmethod
    def planned(
        cls, formula: Formula, budget: Budget, most_inputs: int | None = None
    ) -> Self | None:
        formula, weights = with_encoded_xors(formula), IntegerWeights(formula)
        if weights.is_complex:
            return None
        unequal, _ = weights.of_constrained_variables()
        loops = best_loops(formula, unequal, weights.precision, most_inputs, budget)
        return cls(weights, loops) if loops else None

    def is_done(self) -> bool:
        return not self._cubes_left or self.model is not None

    def run(self, jobs: int, steps: int = UNLIMITED) -> bool:
        """Go on for so many steps in all, and return `is_done()`."""
        while len(self._runners) < min(jobs, self._cubes_left):
            self._runners.append(_Runner(self.loops, self.stops_at_model))
        share = steps // max(len(self._runners), 1) + 1
        producers = [functools.partial(self._walk, runner, share) for runner in self._runners]
        if len(producers) == 1:
            self._collect(producers[0]())
        else:
            with Workers(producers) as workers:
                self._collect(iter(workers))
        self.spent += sum(runner.walk.budget.spent for runner in self._runners)
        if not self.is_done():
            check_time()
        return self.is_done()

    def _walk(self, runner: _Runner, steps: int) -> Iterator[tuple[int, list[int] | None, bool]]:
        walk = runner.walk
        walk.budget = Budget(steps)
        while not walk.budget.is_spent():
            if not runner.is_busy:
                if (cube := next(self._waiting, None)) is None:
                    return
                enter_cube(walk, self._cube_levels, cube)
            runner.is_busy = not walk_cube(walk)
            if not runner.is_busy:
                total, shift = from_limbs(walk.total.array().tolist())
                has_model = walk.models > 0
                wanted = has_model and self.stops_at_model
                model = self.loops.model_in(runner.values) if wanted else None
                yield total << shift if self.loops.is_weighted() else walk.models, model, has_model

    def _collect(self, cubes: Iterator[tuple[int, list[int] | None, bool]]) -> None:
        for total, model, has_model in cubes:
            self._cubes_left -= 1
            self._sum, self.is_satisfiable = self._sum + total, self.is_satisfiable or has_model
            if model is not None:
                self.model = model
                return

    def operations_run(self) -> int:
        return sum(runner.walk.machine.operations_run for runner in self._runners)

    def scaled_count(self) -> int:
        """With each variable's weights as `IntegerWeights` scales them."""
        return self._sum * int(self._weights.of_constrained_variables()[1])

    def result(self) -> Count:
        value = self._weights.count(self.scaled_count(), 0)
        return Count(
            value=value,
            exact=True,
            satisfiable=self.is_satisfiable,
            method="simulate",
            engine="simulation",
        )
