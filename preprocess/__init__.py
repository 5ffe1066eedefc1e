"""Passes that keep a formula's count. Only the names in `__all__` are public."""

from preprocess._eliminate import eliminate
from preprocess._extend import extend
from preprocess._forget import forget
from preprocess._merge import gates
from preprocess._pipeline import preprocess
from preprocess._plain import plain
from preprocess._probe import probe
from preprocess._prune import prune
from preprocess._renumber import renumber
from preprocess._shorten import shorten
from preprocess._sparsify import sparsify
from preprocess._substitute import substitute
from preprocess._subsume import subsume
from preprocess._support import support
from preprocess._sweep import backbone, sweep
from preprocess._vivify import vivify

__all__ = [
    "backbone",
    "eliminate",
    "extend",
    "forget",
    "gates",
    "plain",
    "preprocess",
    "probe",
    "prune",
    "renumber",
    "shorten",
    "sparsify",
    "substitute",
    "subsume",
    "support",
    "sweep",
    "vivify",
]
