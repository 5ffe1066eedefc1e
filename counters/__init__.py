"""Model counters, and a solver. Only the names in `__all__` are public.

Start at `_count`, which looks its method up in `_methods`.
"""

from counters._count import count
from counters._options import ExactOptions, External, HashingOptions
from counters._result import Count, Interrupted
from counters._solve import solve

__all__ = ["Count", "ExactOptions", "External", "HashingOptions", "Interrupted", "count", "solve"]
