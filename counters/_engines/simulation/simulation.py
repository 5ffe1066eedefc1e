"""Runs a formula's loops, cube by cube on every core, and in slices of so many steps."""

import math
import threading
from typing import Self

from cnftools._formula.formula import Formula
from cnftools._runtime.budget import UNLIMITED, Budget
from counters._engines.simulation.loops import Loops
from counters._engines.simulation.plans import best_loops
from counters._engines.simulation.walk import enter_cube, walk_cube
from counters._numbers.reals import from_limbs
from counters._numbers.weights import IntegerWeights
from counters._result import Count
from preprocess._xors.linear import with_encoded_xors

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
        self.cubes_left = 1 << self._cube_levels
        self._runners: list[_Runner] = []  # those that no thread is running
        self._lock = threading.Lock()
        self._sum = self.spent = 0
        self.is_satisfiable = self.stops_at_model = False
        self.model: list[int] | None = None  # the inputs' literals

    @classmethod
    def planned(
        cls,
        formula: Formula,
        budget: Budget,
        most_inputs: int | None = None,
        searches: bool = False,
        rational: bool = False,
    ) -> Self | None:
        formula, weights = with_encoded_xors(formula), IntegerWeights(formula, rational)
        if weights.is_complex:
            return None
        unequal, _ = weights.of_constrained_variables()
        loops = best_loops(formula, unequal, weights.precision, most_inputs, budget, searches)
        return cls(weights, loops) if loops else None

    def is_done(self) -> bool:
        return not self.cubes_left or self.model is not None

    def share_done(self) -> float:
        return 1 - self.cubes_left / (1 << self._cube_levels)

    def advance(self, steps: int = UNLIMITED) -> int:
        """Go on for so many steps, and return how many it took. Threads may call it at once."""
        with self._lock:
            self._runners.sort(key=lambda runner: runner.is_busy)
            runner = self._runners.pop() if self._runners else None
        runner = runner or _Runner(self.loops, self.stops_at_model)
        budget = runner.walk.budget = Budget(steps)
        while not (budget.is_spent() or self.is_done()):
            if not runner.is_busy:
                if (cube := next(self._waiting, None)) is None:
                    break
                enter_cube(runner.walk, self._cube_levels, cube)
            runner.is_busy = not walk_cube(runner.walk)
            if not runner.is_busy:
                self._collect(runner)
        with self._lock:
            self._runners.append(runner)
            self.spent += budget.spent
        return budget.spent

    def _collect(self, runner: _Runner) -> None:
        walk = runner.walk
        total, shift = from_limbs(walk.total.array().tolist())
        with self._lock:
            self._sum += total << shift if self.loops.is_weighted() else walk.models
            self.is_satisfiable |= walk.models > 0
            if walk.models > 0 and self.stops_at_model:
                self.model = self.loops.model_in(runner.values)
            self.cubes_left -= 1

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
