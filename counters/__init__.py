"""Model counters, and a solver. Only the names in `__all__` are public."""

from counters._count import count
from counters._result import Count, Interrupted
from counters._settings import ExactOptions, External, HashingOptions
from counters._solve import solve

__all__ = ["Count", "ExactOptions", "External", "HashingOptions", "Interrupted", "count", "solve"]
