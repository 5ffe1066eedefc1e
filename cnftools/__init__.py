"""Formulas, their files, and the SAT solver. The public names are those of `__init__.pyi`.

Start at `_formula`, which is the value, and `_io`, which reads and writes it.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
