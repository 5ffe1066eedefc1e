"""Threads that stream results back. Kernels release the interpreter's lock, so each has a core."""

import contextvars
import queue
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from typing import Generic, Self, TypeVar

from cnftools._kernels.polling import Stopped, hooked, poll

Result = TypeVar("Result")
_POLL_SECONDS = 0.005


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
        self._is_stopped = False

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
        for thread in self._threads:
            if thread.is_alive():
                thread.join()

    def __iter__(self) -> Iterator[Result]:
        """All the producers' items, as they come. Raises what a producer raised."""
        while self._unfinished:
            poll()
            try:
                message = self._messages.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if isinstance(message, BaseException):
                raise message
            self._unfinished -= not message
            yield from message

    def _obey(self) -> None:
        if self._is_stopped:
            raise Stopped

    def _serve(self, produce: Callable[[], Iterable[Result]]) -> None:
        try:
            with hooked(self._obey):
                for item in produce():
                    self._messages.put([item])
                    self._obey()
            self._messages.put([])
        except BaseException as error:
            self._messages.put(error)


def side_by_side(calls: Sequence[Callable[[], Result]], jobs: int) -> Generator[Result, None, None]:
    """Their results, in order. So many threads work ahead, until the generator is closed."""
    if min(jobs, len(calls)) <= 1:
        yield from (call() for call in calls)
        return
    waiting = iter(list(enumerate(calls)))
    outcomes: dict[int, list[Result] | Exception] = {}

    def produce() -> Iterator[tuple[int, list[Result] | Exception]]:
        for index, call in waiting:
            try:
                yield index, [call()]
            except Exception as error:  # it matters only if that result is asked for
                yield index, error

    with Workers([produce] * min(jobs, len(calls))) as workers:
        due = 0
        for index, outcome in workers:
            outcomes[index] = outcome
            while due in outcomes:
                if isinstance(outcome := outcomes.pop(due), Exception):
                    raise outcome
                yield from outcome
                due += 1
