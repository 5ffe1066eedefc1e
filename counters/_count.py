"""ApproxMC2: the median over rounds of a small cell's size times the number of cells."""

import dataclasses
import itertools
import math
import statistics
import time

import numpy as np

from cnftools._errors import BarbetError
from cnftools._formula import Formula, counted_variables
from cnftools._variables import used_mask
from counters._cms_cells import OracleCells
from counters._levels import first_small_level
from counters._result import Count
from preprocess import preprocess as simplify
from preprocess._pipeline import is_preprocessed

METHODS = ("approx",)


def count(
    formula: Formula,
    *,
    method: str = "approx",
    epsilon: float = 0.8,
    delta: float = 0.2,
    seed: int = 1,
    preprocess: bool = True,
    ignore_weights: bool = False,
) -> Count:
    """Count a formula's models."""
    start, kind = time.perf_counter(), formula.kind
    if formula.weights and not ignore_weights:
        raise BarbetError(
            "the formula has weights, which hashing cannot count: see --ignore-weights"
        )
    formula = formula._with(weights={})
    if preprocess and not is_preprocessed(formula):
        formula = simplify(formula, purpose="approx")
    result = _approximate(formula, epsilon, delta, seed)
    seconds = time.perf_counter() - start
    return dataclasses.replace(result, kind=kind.replace("w", ""), method=method, seconds=seconds)


def _rounds(delta: float) -> int:
    def tail(t: int) -> float:
        return sum(math.comb(t, k) * 0.36**k * 0.64 ** (t - k) for k in range(t // 2 + 1, t + 1))

    return next(t for t in itertools.count(1, 2) if tail(t) <= delta)


def _approximate(formula: Formula, epsilon: float, delta: float, seed: int) -> Count:
    counted = counted_variables(formula)
    sampled = counted[used_mask(formula)[counted]]
    free, width = len(counted) - len(sampled), len(sampled)
    limit = math.ceil(1 + 9.84 * (1 + epsilon / (1 + epsilon)) * (1 + 1 / epsilon) ** 2)
    cells = OracleCells(formula, sampled)
    found = cells.count(np.zeros((0, width + 1), np.bool_), limit)
    if found < limit:
        return Count(value=found << free, exact=True, satisfiable=found > 0)
    estimates, level, calls = [], 1, cells.solver_calls
    for index in range(_rounds(delta)):
        rows = np.random.default_rng([seed, index]).random((width, width + 1)) < 0.5
        cells = OracleCells(formula, sampled)

        def is_small(level: int, cells: OracleCells = cells, rows: np.ndarray = rows) -> bool:
            return cells.count(rows[:level], limit) < limit

        level = first_small_level(is_small, width, level)
        estimates.append(cells.count(rows[:level], limit) << level)
        calls += cells.solver_calls
    return Count(
        value=statistics.median_low(estimates) << free,
        exact=False,
        satisfiable=True,
        epsilon=epsilon,
        delta=delta,
        rounds=len(estimates),
        solver_calls=calls,
    )
