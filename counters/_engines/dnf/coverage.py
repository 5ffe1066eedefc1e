"""Karp, Luby and Madras's self-adjusting coverage algorithm, for the weight of a union of cubes.

A trial draws a cube by weight and a model of it, and then tries random cubes until one has that
model. Its mean length tells how much the cubes overlap. Values are drawn as they are read.
"""

import math
from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from cnftools._formula.rows import RowBuffer, Rows, row_at
from cnftools._kernels import Floats, Int32s, Int64s, State, entry, kernel, shift_right
from cnftools._runtime.budget import Budget, check_time, exhausted
from cnftools._structures.random import Random, random_word, seeded, word_at

_UNIT, _CERTAIN = 2.0**-53, 1 << 62
_PROBES, _BATCH = 3, 4096


class _Trials(State):
    cubes: RowBuffer
    probes: Int32s  # three literals of each cube, which rule most out and fit the processor's cache
    totals: Floats  # the cubes' shares of the weight, up to each
    guides: Int32s  # where to start in `totals`, for each equal part of the way
    chances: Int64s  # by variable, out of _CERTAIN
    bounds: Int64s  # the same, but certain for the literals of the trial's cube
    cube: int
    key: int  # from which the trial's other values follow
    random: Random
    budget: Budget


def chance_of_any(
    cubes: Rows,
    num_vars: int,
    chances: Mapping[int, Fraction],
    tolerance: tuple[float, float],
    seed: int,
) -> Fraction:
    """`tolerance` is a relative error and δ. `chances` is by literal, with 1/2 if missing."""
    logs, of_true = np.full(2 * num_vars + 1, -1.0), np.full(num_vars + 1, 0.5)
    for literal, chance in chances.items():
        logs[literal] = _log2(chance)
        if literal > 0:
            of_true[literal] = chance
    sizes = np.bincount(cubes.owners(), logs[cubes.literals], len(cubes))
    cubes, sizes = cubes.where(sizes > -math.inf), sizes[sizes > -math.inf]
    if not len(cubes) or not cubes.lengths().all():
        return Fraction(len(cubes) > 0)
    scale = math.floor(sizes.max())
    weights = np.exp2(sizes - scale)
    totals = np.cumsum(weights)
    totals /= totals[-1]
    parts = 2 << len(cubes).bit_length()  # a power of two, so that no product is rounded
    trials = _Trials(
        cubes=RowBuffer.reading(cubes),
        probes=cubes.literals[
            cubes.offsets[:-1, None] + np.arange(_PROBES) % cubes.lengths()[:, None]
        ],
        totals=totals,
        guides=np.searchsorted(totals, np.arange(parts) / parts, "right"),
        chances=of_true * _CERTAIN,
        bounds=of_true * _CERTAIN,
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


def _steps(cubes: int, error: float, delta: float) -> int:
    each = 8 * (1 + error) * (math.log(3) - math.log(delta)) / ((1 - error**2 / 8) * error**2)
    return min(math.ceil(cubes * each), 1 << 62)


@kernel
def _uniform(t: _Trials) -> float:
    return shift_right(random_word(t.random), 11) * _UNIT


@kernel
def _begin_trial(t: _Trials) -> None:
    share = _uniform(t)
    cube = t.guides[int(share * len(t.guides))]
    while t.totals[cube] <= share:
        cube += 1
    for literal in row_at(t.cubes, t.cube):
        t.bounds[abs(literal)] = t.chances[abs(literal)]
    t.cube, t.key = cube, random_word(t.random)
    for literal in row_at(t.cubes, cube):
        t.bounds[abs(literal)] = _CERTAIN * (literal > 0)


@kernel
def _truth(t: _Trials, literal: int) -> int:
    """Negative if the literal is true."""
    return (shift_right(word_at(t.key, abs(literal)), 2) - t.bounds[abs(literal)]) ^ literal


@kernel
def _holds(t: _Trials, cube: int) -> bool:
    """The probes' signs are joined, since a branch on each would be mispredicted."""
    signs = -1
    for at in range(_PROBES):
        signs &= _truth(t, t.probes[_PROBES * cube + at])
    if signs >= 0:
        return False
    for literal in row_at(t.cubes, cube):
        if _truth(t, literal) >= 0:
            return False
    return True


@entry
def _run(t: _Trials, steps: int) -> int:
    """Return how many trials ended."""
    ended = 0
    _begin_trial(t)
    while t.budget.spent < steps and not exhausted(t.budget):
        batch = min(steps - t.budget.spent, _BATCH)
        t.budget.spent += batch
        for _ in range(batch):
            if _holds(t, int(_uniform(t) * len(t.totals))):
                ended += 1
                _begin_trial(t)
    return ended
