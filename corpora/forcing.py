"""Makes small formulas take the paths of a long exact search, so that those can be checked."""

import contextlib
import math
from collections.abc import Iterator
from typing import Any
from unittest import mock

from cnftools import Formula
from counters import Count, _exactly, _rivals, count
from counters._cubes import cluster, crew, job, progress
from counters._exact import counter
from counters._exact.frontier import attempts
from counters._rivals import Rivals

_NO_FIRST_ATTEMPT = (_exactly, "_EARLY_STEPS", 1), (_exactly, "_EARLY_STEPS_A_LITERAL", 0)
_EAGER_FRONTIER = (
    (Rivals, "_listing", None),
    (Rivals, "_simulate", lambda *_: None),
    (_rivals, "_FRONTIER_START", 0),
    (_exactly, "_SLICE", 1),
    (attempts.Attempts, "_allowance", lambda *_: math.inf),
    (attempts, "_MOST_SHARE", 10**9),
    (attempts, "_SLICE", 50),
    (attempts, "_TRIAL", 500),
    (attempts, "_MOST_PLANS", 2),
)
_NO_HUB = ((attempts.Attempts, "_is_hub_due", lambda *_: False),)
_EAGER_HUB = (attempts, "_HUB_SHARE", 10**9), (attempts, "_IN_SIGHT", 10**9)
_TINY_CUBES = (
    (Rivals, "keep_up", lambda *_: None),
    (_exactly, "_SLICE", 40),
    (_exactly, "_LONGEST_YOUTH", 40),
    (crew, "_STEPS_BETWEEN_LOOKS", 20),
    (job, "_STEPS_BETWEEN_CHORES", 20),
    (job, "_WORTH_SHARING", 0),
    (job, "_WORTH_SAVING", 0),
    (job, "_WAIT_SECONDS", 0.0002),
    (cluster, "_SHORT_STINT", 100),
    (cluster, "_LONG_STINT", 300),
)


@contextlib.contextmanager
def _overridden(overrides: tuple[tuple[Any, str, Any], ...]) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        for override in _NO_FIRST_ATTEMPT + overrides:
            stack.enter_context(mock.patch.object(*override))
        yield


def tiny_cubes() -> contextlib.AbstractContextManager[None]:
    """Cubes are cut every few steps, and the search has no rival."""
    return _overridden(_TINY_CUBES)


def eager_frontier() -> contextlib.AbstractContextManager[None]:
    """The frontier counter gets all steps but the search's first, in small slices."""
    return _overridden(_EAGER_FRONTIER + _NO_HUB)


def eager_hub() -> contextlib.AbstractContextManager[None]:
    """Likewise, and a hub goes first if the formula has one."""
    return _overridden(_EAGER_FRONTIER + _EAGER_HUB)


def skipped_splits() -> contextlib.AbstractContextManager[Any]:
    """A search starts as if splits had long been of no use."""
    return mock.patch.object(counter, "_FIRST_SPLITTING_CREDIT", -(10**9))


class _Killed(BaseException):
    pass


def count_until(reports: int, formula: Formula, **keywords: Any) -> Count | None:
    """None if it was stopped at that report of its progress."""
    left = iter(range(reports))

    def listener(_: float) -> None:
        if next(left, None) is None:
            raise _Killed

    with contextlib.suppress(_Killed), progress.listening(listener):
        return count(formula, **keywords)
    return None
