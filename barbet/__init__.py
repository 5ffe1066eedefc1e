"""Preprocess Boolean formulas and count their models. Every public name is here.

    >>> import barbet
    >>> barbet.count(barbet.Formula([[1, 2], [-2, 3]])).value
    4

Start at `Formula`, `preprocess` and `count`. A name's code is loaded when it is first used.
"""

import cnftools as _cnftools
import counters as _counters
import preprocess as _preprocess

__version__ = "0.1.0"

_HOMES = {name: home for home in (_cnftools, _preprocess, _counters) for name in home.__all__}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'barbet' has no attribute {name!r}")
    return getattr(_HOMES[name], name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
