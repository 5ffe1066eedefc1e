"""Counts a DNF: exactly through its negation if that is quick, and else by coverage or hashing."""

import dataclasses

import numpy as np

from cnftools._complex import are_chances
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula, changed, counted_variables
from cnftools._formula.rows import Rows
from cnftools._formula.variables import mask_of, restricted_to, used_mask
from counters._engines.dnf.engine import total_weight
from counters._methods.exactly import count_exactly
from counters._options import ExactOptions, Request
from counters._preparation import refuse_weights
from counters._result import Count
from counters._schedule.race import Race
from counters._schedule.table import DNF, HASHING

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
    request = dataclasses.replace(request, rational=True)  # the negation's count is subtracted
    if method == "exact":
        return _complement(cubes, count_exactly(negation, request))
    if method.startswith("approxmc") or (not cubes.weights and _suits_hashing(cubes, request)):
        refuse_weights(cubes)
        method = "approx" if method == "weightmc" else method
        race = Race(HASHING, {"hashable": cubes}, request, is_dnf=True, method=method)
        estimate: Count = race.run()
        return estimate
    if not are_chances(cubes.weights.values()):
        raise BarbetError("the formula has negative or complex weights: use the exact method")
    request = dataclasses.replace(request, exact=ExactOptions(exact_keys=True), jobs=1)
    result: Count = Race(DNF, {"given": cubes, "negation": negation}, request).run()
    if result.engine == "dnf":
        return result
    return dataclasses.replace(_complement(cubes, result), method=method)


def _suits_hashing(cubes: Formula, request: Request) -> bool:
    used = used_mask(cubes).sum()
    return bool(request.scheduler or used - cubes.clauses.lengths().min(initial=used) <= _FEW_FREE)


def _complement(cubes: Formula, negation: Count) -> Count:
    value = total_weight(cubes) - negation.value
    return dataclasses.replace(negation, value=value, satisfiable=len(cubes.clauses) > 0)
