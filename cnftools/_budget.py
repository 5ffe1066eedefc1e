"""Budgets, counted in steps so that results repeat, and the one clock that can cut them short."""

import contextlib
import math
import time
from collections.abc import Iterator
from contextvars import ContextVar

from cnftools._kernels import State, check_signals, clock, kernel

UNLIMITED = 1 << 62
_STEPS_BETWEEN_POLLS = 1 << 17

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


@contextlib.contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """Exhaust every budget made inside the block once `seconds` have passed."""
    wanted = math.inf if seconds is None else _now() + seconds
    token = _deadline.set(min(wanted, _deadline.get()))
    try:
        yield
    finally:
        _deadline.reset(token)


def _now() -> float:
    return time.clock_gettime(time.CLOCK_MONOTONIC)


def seconds_left() -> float:
    return _deadline.get() - _now()


class Budget(State):
    """A step is about one visit to a clause or a list entry."""

    spent: int
    limit: int
    next_poll: int
    deadline: float

    def __init__(self, limit: int = UNLIMITED) -> None:
        super().__init__(limit=min(limit, UNLIMITED), deadline=_deadline.get())

    def is_spent(self) -> bool:
        return self.spent >= self.limit or _now() > self.deadline


@kernel
def exhausted(budget: Budget) -> bool:
    """Also lets Ctrl-C in, so every long loop asks."""
    if budget.spent >= budget.next_poll:
        budget.next_poll = budget.spent + _STEPS_BETWEEN_POLLS
        check_signals()
        if clock() > budget.deadline:
            budget.limit = 0
    return budget.spent >= budget.limit


@kernel
def poll_signals(iteration: int) -> None:
    """For loops that have no budget."""
    if iteration & 0x3FFF == 0:
        check_signals()
