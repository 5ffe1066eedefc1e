"""Threads that stream results back. Kernels release the interpreter's lock, so each has a core."""

import contextlib
import contextvars
import math
import queue
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Generic, Self, TypeVar

from cnftools._kernels.polling import poll, set_hook

Result = TypeVar("Result")
_POLL_SECONDS = 0.005


class _Stopped(BaseException):
    """Unwinds a worker whose results are no longer wanted."""


class Workers(Generic[Result]):
    """Runs each producer in a thread, under the caller's time limit. None outlives the block."""

    def __init__(self, producers: Iterable[Callable[[], Iterable[Result]]]) -> None:
        self._threads = [
            threading.Thread(target=contextvars.copy_context().run, args=(self._serve, produce))
            for produce in producers
        ]
        self._unfinished = len(self._threads)
        # An item in a list, an empty list at a producer's end, or the exception that ended it.
        self._messages: queue.SimpleQueue[list[Result] | BaseException] = queue.SimpleQueue()
        self._next: list[Result] | BaseException | None = None
        self._may_run = threading.Event()
        self._may_run.set()
        self._is_stopped = self._is_interrupted = False

    def __enter__(self) -> Self:
        try:
            for thread in self._threads:
                try:
                    thread.start()
                except RuntimeError as error:
                    self._messages.put(MemoryError(str(error)))
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._is_stopped = True
        self._may_run.set()
        for thread in self._threads:
            if thread.is_alive():
                thread.join()

    def __iter__(self) -> Iterator[Result]:
        """All the producers' items, as they come."""
        while self._unfinished:
            yield from self.receive()

    def ready(self, seconds: float = math.inf) -> bool:
        """Wait so long for something to receive."""
        deadline = time.monotonic() + seconds
        while self._next is None:
            poll()
            left = max(deadline - time.monotonic(), 0)
            try:
                self._next = self._messages.get(timeout=min(left, _POLL_SECONDS))
            except queue.Empty:
                if not left:
                    return False
        return True

    def receive(self) -> list[Result]:
        """The next item, or none when a producer has finished. Raises what a producer raised."""
        self.ready()
        message, self._next = self._next, None
        self._unfinished -= isinstance(message, BaseException) or not message
        if isinstance(message, BaseException):
            raise message
        return message or []

    @contextlib.contextmanager
    def paused(self, wanted: bool) -> Iterator[None]:
        try:
            if wanted:
                self._may_run.clear()
            yield
        finally:
            self._may_run.set()

    def interrupt(self) -> None:
        """Raise `KeyboardInterrupt` in a worker."""
        self._is_interrupted = True

    def _obey(self) -> None:
        if not self._may_run.is_set():
            self._may_run.wait()
        if self._is_stopped:
            raise _Stopped
        if self._is_interrupted:
            self._is_interrupted = False
            raise KeyboardInterrupt

    def _serve(self, produce: Callable[[], Iterable[Result]]) -> None:
        try:
            set_hook(self._obey)
            for item in produce():
                self._messages.put([item])
                self._obey()
            self._messages.put([])
        except _Stopped:
            pass
        except BaseException as error:
            self._messages.put(error)
