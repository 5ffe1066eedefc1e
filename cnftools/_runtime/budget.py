"""Budgets, counted in steps so that results repeat, and the one clock that can cut them short."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar

from cnftools._arguments import real
from cnftools._errors import BarbetError
from cnftools._kernels import State, check_signals, clock, kernel
from cnftools._kernels.polling import hooked, poll

UNLIMITED = 1 << 62
STEPS_A_SECOND = 30_000_000  # roughly
_STEPS_BETWEEN_POLLS = 1 << 17
_MOST_REWARDED = 8
_MOST_METERED = 8  # budgets; an older one is taken to be out of use

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)
_ledgers: ContextVar[tuple[list["Budget"], ...]] = ContextVar("ledgers", default=())


@contextlib.contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """Exhaust every budget made inside the block once `seconds` have passed."""
    wanted = math.inf if seconds is None else _now() + real(seconds, "time_limit")
    if math.isnan(wanted):
        raise BarbetError("time_limit should be a number, not nan")
    token = _deadline.set(min(wanted, _deadline.get()))
    try:
        yield
    finally:
        _deadline.reset(token)


@contextlib.contextmanager
def untimed() -> Iterator[None]:
    """For work whose result must not depend on the clock."""
    token = _deadline.set(math.inf)
    try:
        yield
    finally:
        _deadline.reset(token)


@contextlib.contextmanager
def metered() -> Iterator[Callable[[], int]]:
    """A function that gives the steps spent since it was last called, by the block's budgets."""
    budgets: list[Budget] = []
    counted = 0

    def steps_since() -> int:
        nonlocal counted
        spent = [budget.spent for budget in budgets]
        steps, counted = sum(spent) - counted, sum(spent[-_MOST_METERED:])
        del budgets[:-_MOST_METERED]
        return max(steps, 0)

    token = _ledgers.set((*_ledgers.get(), budgets))
    try:
        yield steps_since
    finally:
        _ledgers.reset(token)


def _now() -> float:
    return time.clock_gettime(time.CLOCK_MONOTONIC)


def seconds_left() -> float:
    return _deadline.get() - _now()


def check_time() -> None:
    poll()
    _check_deadline()


def strict_time() -> contextlib.AbstractContextManager[None]:
    """For a kernel that cannot stop and go on: `TimeoutError` unwinds it, and spoils its state."""
    return hooked(_check_deadline)


def _check_deadline() -> None:
    if seconds_left() <= 0:
        raise TimeoutError("the time limit passed with no result")


def scaled(steps: int, effort: float) -> int:
    if not (effort := real(effort, "effort")) >= 0:
        raise BarbetError(f"effort is {effort}, and cannot be negative")
    return int(min(steps * effort, UNLIMITED))


class Budget(State):
    """A step is about one visit to a clause: some 30 nanoseconds."""

    spent: int
    limit: int
    ceiling: int
    next_poll: int
    deadline: float

    def __init__(self, limit: int = UNLIMITED) -> None:
        ceiling = min(_MOST_REWARDED * limit, UNLIMITED)
        super().__init__(limit=min(limit, UNLIMITED), ceiling=ceiling, deadline=_deadline.get())
        for ledger in _ledgers.get():
            ledger.append(self)

    def renew(self, seconds: float) -> None:
        """With no limit on the steps, for so long within the present time limit."""
        self.limit, self.next_poll = UNLIMITED, 0
        self.deadline = min(_deadline.get(), _now() + seconds)

    @contextlib.contextmanager
    def in_force(self) -> Iterator[None]:
        """Other work ends with `TimeoutError` once this budget is spent, whoever ends it."""

        def check() -> None:
            if self.is_spent():
                raise TimeoutError

        with time_limit(self.deadline - _now()), hooked(check):
            yield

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
def reward(budget: Budget, steps: int) -> None:
    """A search that keeps finding things may go on, up to its ceiling."""
    if budget.limit:
        budget.limit = max(budget.limit, min(budget.limit + steps, budget.ceiling))


@kernel
def poll_signals(iteration: int) -> None:
    """For loops that have no budget."""
    if iteration & 0x3FFF == 0:
        check_signals()
