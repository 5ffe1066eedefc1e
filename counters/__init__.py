"""Model counters, samplers and a solver. Only the names in `__all__` are public.

Start at `_count`, which looks its method up in `_methods`. A method hands its formulas to
`_schedule`, which gives turns to the `_engines`.
"""

import importlib
from typing import TYPE_CHECKING

from counters._count import count
from counters._options import ExactOptions, External, HashingOptions
from counters._result import Count, Interrupted

_LATE = {  # a count should not wait for these
    "Circuit": "_compiled.circuit",
    "compile": "_compile",
    "core": "_refute",
    "Marginals": "_compiled.answers",
    "Samples": "_compiled.answers",
    "marginals": "_sampling.marginals",
    "models": "_sampling.models",
    "sample": "_sampling.sample",
    "solve": "_solve",
}

if TYPE_CHECKING:
    from counters._compile import compile
    from counters._compiled.answers import Marginals, Samples
    from counters._compiled.circuit import Circuit
    from counters._refute import core
    from counters._sampling.marginals import marginals
    from counters._sampling.models import models
    from counters._sampling.sample import sample
    from counters._solve import solve
else:

    def __getattr__(name: str) -> object:
        if name not in _LATE:
            raise AttributeError(f"module 'counters' has no attribute {name!r}")
        return getattr(importlib.import_module(f"counters.{_LATE[name]}"), name)

    def __dir__() -> list[str]:
        return [*globals(), *_LATE]


__all__ = [
    "Circuit",
    "Count",
    "ExactOptions",
    "External",
    "HashingOptions",
    "Interrupted",
    "Marginals",
    "Samples",
    "compile",
    "core",
    "count",
    "marginals",
    "models",
    "sample",
    "solve",
]
