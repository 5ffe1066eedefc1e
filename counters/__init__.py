"""Model counters, samplers and a solver. The public names are those of `__init__.pyi`.

Start at `_count`, which looks its method up in `_methods`. A method hands its formulas to
`_schedule`, which gives turns to the `_engines`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
