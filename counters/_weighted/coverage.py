"""Karp, Luby and Madras's self-adjusting coverage algorithm, for the weight of a union of cubes.

A trial draws a cube by weight and a model of it, and then tries random cubes until one has that
model. Its mean length tells how much the cubes overlap. Values are drawn only when they are read.
"""

import math
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from cnftools._budget import Budget, check_time, exhausted
from cnftools._formula.rows import RowBuffer, Rows, row_at, row_count
from cnftools._kernels import Floats, Int64s, Span, State, entry, kernel, shift_right
from cnftools._structures.random import Random, random_below, random_word, seeded

_UNIT = 2.0**-53


class _Trials(State):
    cubes: RowBuffer
    totals: Floats  # of the cubes' weights, up to each
    chances: Floats  # by variable
    values: Int64s  # by variable: twice the trial that last drew it, plus the value
    trial: int
    random: Random
    budget: Budget


def chance_of_any(
    cubes: Rows,
    num_vars: int,
    chances: Mapping[int, Fraction],
    tolerance: tuple[float, float],
    seed: int,
) -> Fraction:
    """Within the (ε, δ) `tolerance`. `chances` is by literal, with 1/2 for those that it lacks."""
    logs, of_true = np.full(2 * num_vars + 1, -1.0), np.full(num_vars + 1, 0.5)
    for literal, chance in chances.items():
        logs[literal] = _log2(chance)
        if literal > 0:
            of_true[literal] = chance
    sizes = np.bincount(cubes.owners(), logs[cubes.literals], len(cubes))
    cubes, sizes = cubes.where(sizes > -math.inf), sizes[sizes > -math.inf]
    if not len(cubes):
        return Fraction(0)
    scale = math.floor(sizes.max())
    weights = np.exp2(sizes - scale)
    trials = _Trials(
        cubes=RowBuffer.reading(cubes),
        totals=np.cumsum(weights),
        chances=of_true,
        values=np.zeros(num_vars + 1),
        random=seeded(seed),
        budget=Budget(),
    )
    steps = _steps(len(cubes), *tolerance)
    finished = _run(trials, steps)
    check_time()
    union = weights.sum() * min(steps / (len(cubes) * max(finished, 1)), 1)
    return min(Fraction(max(union, weights.max())) * Fraction(2) ** scale, Fraction(1))


def _log2(chance: Fraction) -> float:
    return math.log2(chance.numerator) - math.log2(chance.denominator) if chance else -math.inf


def _steps(cubes: int, epsilon: float, delta: float) -> int:
    error = epsilon / (1 + epsilon)  # the paper's is relative, and ours a factor either way
    each = 8 * (1 + error) * (math.log(3) - math.log(delta)) / ((1 - error**2 / 8) * error**2)
    return min(math.ceil(cubes * each), 1 << 62)


@kernel
def _uniform(t: _Trials) -> float:
    return shift_right(random_word(t.random), 11) * _UNIT


@kernel
def _begin_trial(t: _Trials) -> None:
    low, high, point = 0, len(t.totals) - 1, _uniform(t) * t.totals.last()
    while low < high:
        middle = (low + high) >> 1
        low, high = (middle + 1, high) if t.totals[middle] <= point else (low, middle)
    t.trial += 1
    for literal in row_at(t.cubes, low):
        t.values[abs(literal)] = 2 * t.trial + (literal > 0)


@kernel
def _holds(t: _Trials, cube: Span) -> bool:
    for literal in cube:
        variable = abs(literal)
        if t.values[variable] >> 1 != t.trial:
            t.values[variable] = 2 * t.trial + (_uniform(t) < t.chances[variable])
        if t.values[variable] & 1 != (literal > 0):
            return False
    return True


@entry
def _run(t: _Trials, steps: int) -> int:
    """Return how many trials ended."""
    _begin_trial(t)
    while t.budget.spent < steps and not exhausted(t.budget):
        t.budget.spent += 1
        if _holds(t, row_at(t.cubes, random_below(t.random, row_count(t.cubes)))):
            _begin_trial(t)
    return t.trial - 1
