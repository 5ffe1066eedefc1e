"""The one call that counts: it checks the request, preprocesses, and picks the counter."""

import contextlib
import dataclasses
import functools
import time
import warnings

import numpy as np

from cnftools._arguments import choice
from cnftools._budget import seconds_left
from cnftools._budget import time_limit as limited_to
from cnftools._dnf import Dnf
from cnftools._errors import BarbetError
from cnftools._formula import Formula, counted_variables, literal_count
from cnftools._variables import mask_of, restricted_to
from counters._exact.counter import ExactCounter, count_exactly
from counters._exact.weights import rounded
from counters._result import Count, Interrupted
from counters._settings import ExactOptions, External, HashingOptions, Request
from preprocess._pipeline import is_preprocessed
from preprocess._pipeline import preprocess as simplify
from preprocess._presets import simplify_structure
from preprocess._stages import Stages
from preprocess._support import with_support

_HASHING_METHODS = ("approx", "approxmc1", "approxmc2", "approxmc3", "sparsecount", "sparsecount2")
METHODS = ("auto", "exact", *_HASHING_METHODS)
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
    none, this raises `TimeoutError`. A round that runs out of memory or is killed also gives the
    estimate so far, with a warning. Ctrl-C raises `Interrupted` if there is an estimate.
    """
    if not isinstance(formula, Formula | Dnf):
        raise BarbetError(f"count takes a Formula or a Dnf, not {type(formula).__name__}")
    method = choice(method, "method", METHODS)
    if method == "auto" and not external and (scheduler or isinstance(formula, Dnf)):
        method = "approx"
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
    """Each counter is imported on its own path: most small formulas reach none but the first."""
    external = request.external
    is_hashing = external.package == "approxmc" if external else request.method in _HASHING_METHODS
    may_race = request.method == "auto" and not formula.weights
    if is_hashing:
        _refuse_weights(formula)
    is_raw = not is_preprocessed(formula)
    if is_raw and not is_hashing and not external:
        if preprocess:
            formula, result = _try_before_searching(formula, request)
            if result:
                return result
        elif request.exact.support:
            formula = with_support(formula, 1)

    def prepared_for(purpose: str) -> Formula:
        if not (is_raw and preprocess):
            return formula
        return simplify(formula, purpose=purpose, time_limit=seconds_left() / 2)

    if external:
        from counters._external import count_externally

        purpose = "approx" if is_hashing else "exact"
        return count_externally(prepared_for(purpose), formula, external, request)
    if is_hashing:
        return _estimate(prepared_for("approx"), request)
    if may_race:
        from counters._auto import race

        return race(prepared_for, request)
    return count_exactly(prepared_for("exact"), request)


def _try_before_searching(formula: Formula, request: Request) -> tuple[Formula, Count | None]:
    """Many formulas are easy after the cheap passes, and would only wait for the costly ones."""
    stages = Stages(formula, None)
    with limited_to(seconds_left() / 2):
        simplify_structure(stages)
    steps = _EARLY_STEPS + _EARLY_STEPS_A_LITERAL * min(
        literal_count(stages.formula), _MOST_EARLY_LITERALS
    )
    with contextlib.suppress(MemoryError):
        counter = ExactCounter(stages.formula, request.exact, request.seed, is_brief=True)
        return stages.formula, counter.run(steps)
    return stages.formula, None


def _estimate(formula: Formula, request: Request, is_dnf: bool = False) -> Count:
    from counters._hashing import estimate

    spread = None
    if request.scheduler:
        from counters._cluster import on_cluster

        spread = functools.partial(on_cluster, request.scheduler)
    return estimate(formula, request, is_dnf=is_dnf, spread=spread)


def _count_dnf(cubes: Formula, request: Request) -> Count:
    _refuse_weights(cubes)
    if request.external or not request.method.startswith("approx"):
        raise BarbetError("this is a DNF formula, which only the approx methods can count")
    # Projecting a cube drops its other literals.
    is_counted, rows = mask_of(cubes.num_vars, counted_variables(cubes)), cubes.clauses
    keep = is_counted[np.abs(rows.literals)]
    projected = restricted_to(cubes._with(clauses=rows.with_literals(keep)), is_counted)
    return _estimate(projected, request, is_dnf=True)
