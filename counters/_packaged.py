"""Ganak, ApproxMC and tididi through their Python packages, each in a child that can be killed."""

import math
import os
import signal
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from cnftools._budget import check_time, seconds_left
from cnftools._errors import BarbetError
from cnftools._extras import optional_module
from cnftools._formula import Formula, counted_variables
from counters._exact.weights import divided
from counters._result import Count
from counters._settings import External, Request
from counters._workers import WorkerDiedError, limit_memory, ready, started

_SOUND_APPROXMC = "4.1.24"


def count_with_package(formula: Formula, external: External, request: Request) -> Count:
    name = external.package or ""

    def in_child() -> list[Any]:
        for stream in 1, 2:  # they talk on both
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
        module_name, run = _PACKAGES[name]
        package = optional_module(module_name, "external")
        limit_memory(external.memory_limit)
        try:
            return [run(package, formula, request)]
        except (BarbetError, MemoryError):
            raise
        except Exception as error:
            raise BarbetError(f"{name} failed: {error}") from None

    with started([in_child]) as [worker]:
        while not ready([worker], min(max(seconds_left(), 0), 3600)):
            check_time()
        try:
            [value] = worker.receive()
        except WorkerDiedError as death:
            if external.memory_limit and -death.status in (signal.SIGABRT, signal.SIGSEGV):
                raise MemoryError(f"{name} ran out of memory") from None
            raise
    promise: Any = (
        {"epsilon": request.epsilon, "delta": request.delta} if name == "approxmc" else {}
    )
    return Count(
        value=_number(value), exact=not promise, satisfiable=bool(value), method=name, **promise
    )


def _number(value: Any) -> int | Decimal:
    if isinstance(value, float) and not math.isfinite(value):
        raise BarbetError("the weighted count is too large for the external counter's numbers")
    fraction = Fraction(value)
    return fraction.numerator if fraction.denominator == 1 else divided(fraction)


def _ganak(package: Any, formula: Formula, request: Request) -> Any:
    counter = (package.WeightedCounter if formula.weights else package.Counter)(seed=request.seed)
    counter.new_vars(formula.num_vars)
    counter.add_clauses(list(formula.clauses))
    for literal, weight in formula.weights.items():
        counter.set_lit_weight(literal, float(weight))
    if formula.projection is not None:
        counter.set_sampling_set(formula.projection.tolist())
    return counter.count()


def _tididi(package: Any, formula: Formula, request: Request) -> Any:
    return package.count(
        list(formula.clauses),
        mode=formula.kind,
        num_vars=formula.num_vars,
        show=None if formula.projection is None else formula.projection.tolist(),
        weights=dict(formula.weights) or None,
    ).count


def _approxmc(package: Any, formula: Formula, request: Request) -> int:
    def estimate(given: Formula, epsilon: float, delta: float) -> int:
        counter = package.Counter(seed=request.seed, epsilon=epsilon, delta=delta)
        counter.add_clauses([*given.clauses, [given.num_vars, -given.num_vars]])
        cell, hashes = counter.count(counted_variables(given).tolist())
        return int(cell) << int(hashes)

    # Variables 3 to 12 are free, but only a counter that simplifies will see it.
    probe = Formula([[1, 2], *([1, 2, variable] for variable in range(3, 13))])
    if not 3072 / 2 <= estimate(probe, 0.8, 0.01) <= 3072 * 2:
        raise BarbetError(
            "the installed pyapproxmc miscounts a formula with free variables: "
            f"install pyapproxmc=={_SOUND_APPROXMC}"
        )
    return estimate(formula, request.epsilon, request.delta)


_PACKAGES: dict[str, tuple[str, Callable[[Any, Formula, Request], Any]]] = {
    "ganak": ("pyganak", _ganak),
    "approxmc": ("pyapproxmc", _approxmc),
    "tididi": ("tididi_cnf", _tididi),
}
