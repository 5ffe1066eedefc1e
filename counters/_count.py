"""The one call that counts: it checks the request, preprocesses, and picks the counter."""

import contextlib
import dataclasses
import functools
import time
import warnings

import numpy as np

from cnftools._budget import seconds_left
from cnftools._budget import time_limit as limited_to
from cnftools._dnf import Dnf
from cnftools._errors import BarbetError
from cnftools._formula import Formula, counted_variables, literal_count
from cnftools._variables import mask_of, restricted_to
from counters._auto import race
from counters._exact.counter import ExactCounter, count_exactly
from counters._exact.weights import rounded
from counters._hashing import HASHING_METHODS, Spread, estimate
from counters._result import Count, Interrupted
from counters._settings import ExactOptions, External, HashingOptions, Request
from preprocess._pipeline import is_preprocessed
from preprocess._pipeline import preprocess as simplify
from preprocess._presets import simplify_structure
from preprocess._stages import Stages
from preprocess._support import with_support

METHODS = ("auto", "exact", *HASHING_METHODS)
_EARLY_STEPS, _EARLY_STEPS_A_LITERAL, _MOST_EARLY_LITERALS = 1_000_000, 100, 300_000


def count(
    formula: Formula | Dnf,
    *,
    method: str = "auto",
    epsilon: float = 0.8,
    delta: float = 0.2,
    seed: int = 1,
    jobs: int = 1,
    time_limit: float | None = None,
    preprocess: bool = True,
    ignore_weights: bool = False,
    hashing: HashingOptions | None = None,
    exact: ExactOptions | None = None,
    external: External | None = None,
    scheduler: str | None = None,
) -> Count:
    """Count a formula's models.

    At the time limit the result is the estimate so far, with the `delta` that it has earned; with
    none, this raises `TimeoutError`. Ctrl-C raises `Interrupted` if there is an estimate.
    """
    if method not in METHODS:
        raise BarbetError(f"unknown method {method!r}: choose from {', '.join(METHODS)}")
    request = Request(
        method=method,
        epsilon=epsilon,
        delta=delta,
        seed=seed,
        jobs=jobs,
        hashing=hashing or HashingOptions(),
        exact=exact or ExactOptions(),
        external=external,
        scheduler=scheduler,
    )
    start, given = time.perf_counter(), formula._cubes if isinstance(formula, Dnf) else formula
    if ignore_weights and given.weights:
        if {"preprocess", "renumber"} & set(given._passes):
            warnings.warn("the passes kept the weighted count, not this one", stacklevel=2)
        given = given._with(weights={})

    def labelled(result: Count) -> Count:
        seconds = time.perf_counter() - start
        if given.weights:  # preprocessing may have left none
            result = dataclasses.replace(result, value=rounded(result.value))
        return dataclasses.replace(result, kind=given.kind, seconds=seconds)

    try:
        with limited_to(time_limit):
            if isinstance(formula, Dnf):
                return labelled(_count_dnf(given, request))
            return labelled(_count_cnf(given, request, preprocess))
    except Interrupted as stop:
        raise Interrupted(labelled(stop.count)) from None


def _refuse_weights(formula: Formula) -> None:
    if formula.weights:
        raise BarbetError(
            "the formula has weights, which hashing cannot count: see --ignore-weights"
        )


def _count_cnf(formula: Formula, request: Request, preprocess: bool) -> Count:
    if request.method == "auto" and request.scheduler:
        request = dataclasses.replace(request, method="approx")
    external, has_weights = request.external, bool(formula.weights)
    is_hashing = external.package == "approxmc" if external else request.method in HASHING_METHODS
    if is_hashing:
        _refuse_weights(formula)
    if is_preprocessed(formula):
        pass
    elif preprocess:
        if not is_hashing and not external:
            formula, result = _try_before_searching(formula, request)
            if result:
                return result
        purpose = "approx" if is_hashing else "exact"
        formula = simplify(formula, purpose=purpose, time_limit=seconds_left() / 2)
    elif not is_hashing and not external and request.exact.support:
        formula = with_support(formula, 1)
    if external:
        from counters._external import count_externally

        return count_externally(formula, external, request)
    if is_hashing:
        return estimate(formula, request, spread=_spread(request))
    if request.method == "auto" and not has_weights:
        return race(formula, request)
    return count_exactly(formula, request)


def _try_before_searching(formula: Formula, request: Request) -> tuple[Formula, Count | None]:
    """Many formulas are easy after the cheap passes, and would only wait for the costly ones."""
    stages = Stages(formula, None)
    with limited_to(seconds_left() / 2):
        simplify_structure(stages)
    steps = _EARLY_STEPS + _EARLY_STEPS_A_LITERAL * min(
        literal_count(stages.formula), _MOST_EARLY_LITERALS
    )
    with contextlib.suppress(MemoryError):
        return stages.formula, ExactCounter(stages.formula, request.exact, request.seed).run(steps)
    return stages.formula, None


def _spread(request: Request) -> Spread | None:
    if not request.scheduler:
        return None
    from counters._cluster import on_cluster

    return functools.partial(on_cluster, request.scheduler)


def _count_dnf(cubes: Formula, request: Request) -> Count:
    _refuse_weights(cubes)
    if request.method == "auto":
        request = dataclasses.replace(request, method="approx")
    if request.external or not request.method.startswith("approx"):
        raise BarbetError("this is a DNF formula, which only the approx methods can count")
    # Projecting a cube drops its other literals.
    is_counted, rows = mask_of(cubes.num_vars, counted_variables(cubes)), cubes.clauses
    keep = is_counted[np.abs(rows.literals)]
    projected = restricted_to(cubes._with(clauses=rows.with_literals(keep)), is_counted)
    return estimate(projected, request, is_dnf=True, spread=_spread(request))
