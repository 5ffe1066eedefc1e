"""Ganak, ApproxMC, tididi and d4 through their packages, each in a child that can be killed."""

import importlib.metadata
import math
import re
import signal
import sys
import time
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula, counted_variables, real_weights
from cnftools._runtime.child import Child, ChildDiedError
from cnftools._runtime.child_main import confine
from cnftools._runtime.extras import optional_module
from counters._external.d4 import count_with_d4
from counters._numbers.weights import divided
from counters._options import External, Request
from counters._result import Count

_SOUND_APPROXMC = "4.1.24"
_FIRST_GANAK_WITH_128_BITS = (2, 6, 3)
_MOST_LOOKUPS_A_SECOND, _MOST_ENTRIES = 1e7, 1e8


def count_with_package(formula: Formula, external: External, request: Request) -> Count:
    """The formula must be in the mcc dialect. A double that overflowed is infinite."""
    name, start = external.package or "", time.monotonic()
    try:
        with Child(__name__) as child:
            value = child.call("in_child", formula, external, request)
    except ChildDiedError as death:
        if external.memory_limit and -death.status in (signal.SIGABRT, signal.SIGSEGV):
            raise MemoryError(f"{name} ran out of memory") from None
        raise ChildDiedError(name, death.status) from None
    promises: dict[str, Any] = {
        "approxmc": {"epsilon": request.epsilon, "delta": request.delta},
        "ganak": {"delta": _ganak_risk(time.monotonic() - start)},
    }
    return Count(
        value=_number(value),
        exact=name != "approxmc",
        satisfiable=bool(value),
        method=name,
        engine="external",
        **promises.get(name, {}),
    )


def in_child(formula: Formula, external: External, request: Request) -> Any:
    module_name, run = _PACKAGES[external.package or ""]
    package = optional_module(module_name, "external")
    sys.set_int_max_str_digits(0)  # the packages pass counts as text
    confine(external.memory_limit)
    try:
        return run(package, formula, request)
    except (BarbetError, MemoryError):
        raise
    except Exception as error:
        raise BarbetError(f"{external.package} failed: {error}") from None


def _ganak_risk(seconds: float) -> float:
    """Ganak's own bound is lookups times entries over 2^bits, but its package reports neither.

    The time bounds both, and is rounded up to a power of ten so that the answer repeats.
    """
    lookups = _MOST_LOOKUPS_A_SECOND * 10 ** math.ceil(math.log10(max(seconds, 10)))
    return float(min(1, lookups * min(lookups, _MOST_ENTRIES) / 2 ** _ganak_hash_bits()))


def _ganak_hash_bits() -> int:
    try:
        version = tuple(map(int, re.findall(r"\d+", importlib.metadata.version("pyganak"))))
    except importlib.metadata.PackageNotFoundError:
        return 64
    return 128 if version >= _FIRST_GANAK_WITH_128_BITS else 64


def _number(value: Any) -> int | Decimal:
    if isinstance(value, float):
        return Decimal(repr(value)) if math.isfinite(value) else Decimal("inf")
    fraction = Fraction(value)
    return fraction.numerator if fraction.denominator == 1 else divided(fraction)


def _ganak(package: Any, formula: Formula, request: Request) -> Any:
    counter = (package.WeightedCounter if formula.weights else package.Counter)(seed=request.seed)
    counter.new_vars(formula.num_vars)
    counter.add_clauses(list(formula.clauses))
    for literal, weight in real_weights(formula).items():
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
    "d4": ("py_d4", count_with_d4),
}
