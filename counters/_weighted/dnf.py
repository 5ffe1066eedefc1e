"""Counts a DNF: exactly through its negation if that is quick, and else by coverage or hashing."""

import dataclasses
import math
from fractions import Fraction
from typing import Any

import numpy as np

from cnftools._complex import are_chances
from cnftools._errors import BarbetError
from cnftools._formula.formula import (
    Formula,
    changed,
    counted_variables,
    literal_count,
    real_weights,
)
from cnftools._formula.rows import Rows
from cnftools._formula.variables import mask_of, restricted_to, used_mask
from counters._exact.counter import ExactCounter
from counters._exactly import count_exactly
from counters._options import ExactOptions, Request
from counters._preparation import refuse_weights
from counters._result import Count
from counters._weighted.coverage import chance_of_any

_BRIEF_STEPS, _MOST_BRIEF_LITERALS = 200_000, 5000
_FEW_FREE = 6  # in the largest cube: hashing then lists the models, if they are few


def count_dnf(cubes: Formula, request: Request) -> Count:
    method = request.method
    if request.external or not (method.startswith("approx") or method in ("exact", "weightmc")):
        raise BarbetError(
            "this is a DNF formula, which only exact and the approx methods can count"
        )
    # Projecting a cube drops its other literals.
    is_counted, rows = mask_of(cubes.num_vars, counted_variables(cubes)), cubes.clauses
    keep = is_counted[np.abs(rows.literals)]
    cubes = restricted_to(changed(cubes, clauses=rows.with_literals(keep)), is_counted)
    negation = changed(cubes, clauses=Rows(-cubes.clauses.literals, cubes.clauses.offsets))
    negation = changed(negation, is_rational=True)  # its count is subtracted
    if method == "exact":
        return _complement(cubes, count_exactly(negation, request))
    if method.startswith("approxmc") or (not cubes.weights and _suits_hashing(cubes, request)):
        from counters._hashing.estimate import estimate, spread_of

        refuse_weights(cubes)
        hashing = dataclasses.replace(request, method="approx") if method == "weightmc" else request
        return estimate(cubes, hashing, is_dnf=True, spread=spread_of(request))
    if not are_chances(cubes.weights.values()):
        raise BarbetError("the formula has negative or complex weights: use the exact method")
    if literal_count(cubes) <= _MOST_BRIEF_LITERALS:
        counter = ExactCounter(negation, ExactOptions(exact_keys=True), 1, is_brief=True)
        if result := counter.run(_BRIEF_STEPS):
            return dataclasses.replace(_complement(cubes, result), method=method)
    return _by_coverage(cubes, request)


def _suits_hashing(cubes: Formula, request: Request) -> bool:
    used = used_mask(cubes).sum()
    return bool(request.scheduler or used - cubes.clauses.lengths().min(initial=used) <= _FEW_FREE)


def _total_weight(cubes: Formula) -> Any:
    weights = cubes.weights
    sums = (weight + weights[-variable] for variable, weight in weights.items() if variable > 0)
    return math.prod(sums) * 2 ** (cubes.num_vars - len(weights) // 2)


def _complement(cubes: Formula, negation: Count) -> Count:
    value = _total_weight(cubes) - negation.value
    return dataclasses.replace(negation, value=value, satisfiable=len(cubes.clauses) > 0)


def _relative_error(cubes: Formula, epsilon: float) -> float:
    """Rounding to an integer adds at most half a model to the error, and at most doubles it."""
    error = epsilon / (1 + epsilon)
    if cubes.weights:
        return error
    free = cubes.num_vars - int(cubes.clauses.lengths().min(initial=cubes.num_vars))
    return max(error / 2, error - math.ldexp(0.5, -free))


def _by_coverage(cubes: Formula, request: Request) -> Count:
    value, weights = Fraction(_total_weight(cubes)), real_weights(cubes)
    if value:
        chances = dict(weights)
        for variable in (literal for literal in weights if literal > 0):
            if (total := weights[variable] + weights[-variable]) != 1:
                chances |= {x: weights[x] / total for x in (variable, -variable)}
        tolerance = _relative_error(cubes, request.epsilon), request.delta
        value *= chance_of_any(cubes.clauses, cubes.num_vars, chances, tolerance, request.seed)
    return Count(
        value=value if weights else round(value),
        exact=not value,
        satisfiable=len(cubes.clauses) > 0,
        epsilon=request.epsilon * bool(value),
        delta=request.delta * bool(value),
        method=request.method,
        engine="dnf",
    )
