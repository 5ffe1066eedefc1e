"""Passes that keep a formula's count. Only the names in `__all__` are public."""

from preprocess._eliminate import eliminate
from preprocess._pipeline import preprocess
from preprocess._subsume import subsume
from preprocess._support import support

__all__ = ["eliminate", "preprocess", "subsume", "support"]
