"""Model counters. Only the names in `__all__` are public."""

from counters._count import count
from counters._result import Count

__all__ = ["Count", "count"]
