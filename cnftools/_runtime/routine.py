"""A long call that can be advanced by steps, since it runs in a thread that is held in between."""

import contextvars
import threading
import time
from collections.abc import Callable

from cnftools._kernels.polling import Stopped, hooked, poll
from cnftools._runtime.budget import STEPS_A_SECOND, UNLIMITED, metered

_STEPS_A_POLL = 2000  # for the Python between kernels, which no budget counts
_POLL_SECONDS = 0.02


class NoThreadError(MemoryError):
    """The routine has not begun, and can still be run to its end at once."""


class Routine:
    """It is held where a kernel polls, and those places depend on the steps alone."""

    def __init__(self, call: Callable[[], None], *, by_clock: bool = False) -> None:
        """`by_clock` is for work in another process, whose steps nobody counts."""
        self._call, self._by_clock = call, by_clock
        self._thread: threading.Thread | None = None
        self._resumed, self._held = threading.Semaphore(0), threading.Semaphore(0)
        self._error: BaseException | None = None
        self._spent = self._limit = 0
        self._resumed_at = 0.0
        self.is_done = self._is_stopped = False

    def advance(self, steps: int) -> int:
        """Return the steps taken. A first turn with no limit needs no thread."""
        if self.is_done:  # it may have ended on another core
            return 0
        self._spent, self._limit, self._resumed_at = 0, steps, time.monotonic()
        if self._thread:
            self._resumed.release()
        elif steps < UNLIMITED:
            self._start()
        else:
            with metered() as steps_since:
                self._call()
                self.is_done = True
                return steps_since()
        while not self._held.acquire(timeout=_POLL_SECONDS):
            poll()
        if self._error:
            raise self._error
        return self._spent

    def close(self) -> None:
        self._is_stopped = True
        self._resumed.release()
        if self._thread and self._thread.is_alive():
            self._thread.join()

    def _start(self) -> None:
        self._thread = threading.Thread(  # a daemon, in case Ctrl-C cuts `close` short
            target=contextvars.copy_context().run, args=(self._serve,), daemon=True
        )
        try:
            self._thread.start()
        except RuntimeError as error:
            self._thread = None
            raise NoThreadError(str(error)) from None

    def _serve(self) -> None:
        try:
            with metered() as steps_since, hooked(lambda: self._hold_if_spent(steps_since())):
                self._call()
                self._spent += steps_since()
        except BaseException as error:
            self._error = error
        self.is_done = True
        self._held.release()

    def _hold_if_spent(self, steps: int) -> None:
        self._spent += steps + _STEPS_A_POLL
        if self._by_clock:
            self._spent = int(STEPS_A_SECOND * (time.monotonic() - self._resumed_at))
        if self._spent >= self._limit and not self._is_stopped:
            self._held.release()
            self._resumed.acquire()
        if self._is_stopped:
            raise Stopped
