"""Every counting method. Their functions are named, not imported, since a count needs only one."""

import importlib
from collections.abc import Callable

from cnftools._formula.formula import Formula
from counters._options import Request
from counters._result import Count

_HASHING = "estimating.count_by_hashing"

METHODS = {
    "auto": "exactly.count_automatically",
    "exact": "exactly.count_exactly",
    "simulate": "simulating.count_by_simulation",
    "approx": _HASHING,
    "weightmc": "estimating.count_by_weighted_hashing",
    "approxmc1": _HASHING,
    "approxmc2": _HASHING,
    "approxmc3": _HASHING,
    "sparsecount": _HASHING,
    "sparsecount2": _HASHING,
}


def counter_for(method: str) -> Callable[[Formula, Request], Count]:
    module, _, name = METHODS[method].partition(".")
    loaded = importlib.import_module(f"counters._methods.{module}")
    counter: Callable[[Formula, Request], Count] = getattr(loaded, name)
    return counter
