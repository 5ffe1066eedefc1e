"""Every counting method. Counters are named, not imported, since a count needs only one."""

import importlib
from typing import Any, NamedTuple


class Method(NamedTuple):
    counter: str  # a function of a formula and a request
    scheme: str = ""  # for hashing: its class in `_hashing.schemes`
    first_conflicts: int = 2000  # in one cell, before inprocessing
    blasts: bool = True

    def load(self) -> Any:
        module, _, function = self.counter.rpartition(".")
        return getattr(importlib.import_module(f"counters.{module}"), function)


_HASHING = "_hashing.estimate.count_by_hashing"

METHODS = {
    "auto": Method("_auto.count_automatically"),
    "exact": Method("_exactly.count_exactly"),
    "simulate": Method("_simulation.count_by_simulation.count_by_simulation"),
    "approx": Method(_HASHING, "Rounding", first_conflicts=200_000),
    "weightmc": Method("_weighted.weightmc.count_by_weighted_hashing", "ApproxMc2", 200_000),
    "approxmc1": Method(_HASHING, "ApproxMc1", blasts=False),
    "approxmc2": Method(_HASHING, "ApproxMc2", blasts=False),
    "approxmc3": Method(_HASHING, "ApproxMc2"),
    "sparsecount": Method(_HASHING, "SparseCount"),
    "sparsecount2": Method(_HASHING, "SparseCount2"),
}
