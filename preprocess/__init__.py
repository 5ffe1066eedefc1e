"""Passes that keep a formula's count. Only the names in `__all__` are public.

Start at `_presets`, which orders the `_passes`. The other modules are what passes share.
"""

from preprocess._extend import extend
from preprocess._mangling.mangle import mangle
from preprocess._passes.backbone import backbone
from preprocess._passes.eliminate import eliminate
from preprocess._passes.factor import factor
from preprocess._passes.fold import fold
from preprocess._passes.forget import forget
from preprocess._passes.gates import gates
from preprocess._passes.probe import probe
from preprocess._passes.prune import prune
from preprocess._passes.quantify import quantify
from preprocess._passes.renumber import renumber
from preprocess._passes.restore import restore
from preprocess._passes.shorten import shorten
from preprocess._passes.sparsify import sparsify
from preprocess._passes.substitute import substitute
from preprocess._passes.subsume import subsume
from preprocess._passes.support import support
from preprocess._passes.sweep import sweep
from preprocess._passes.vivify import vivify
from preprocess._pipeline import preprocess
from preprocess._plain import plain

__all__ = [
    "backbone",
    "eliminate",
    "extend",
    "factor",
    "fold",
    "forget",
    "gates",
    "mangle",
    "plain",
    "preprocess",
    "probe",
    "prune",
    "quantify",
    "renumber",
    "restore",
    "shorten",
    "sparsify",
    "substitute",
    "subsume",
    "support",
    "sweep",
    "vivify",
]
