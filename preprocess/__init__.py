"""Passes that keep a formula's count. The public names are those of `__init__.pyi`.

Start at `_presets`, which orders the `_passes` and those of `_xors`.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
