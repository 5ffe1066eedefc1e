"""Forked worker processes that stream results back, and never outlive their parent."""

import contextlib
import ctypes
import mmap
import os
import pickle
import resource
import select
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any, Generic, NoReturn, TypeVar

Result = TypeVar("Result")
_PAUSE, _INTERRUPT = signal.SIGUSR1, signal.SIGUSR2
_HANDLED = (signal.SIGINT, signal.SIGTERM, _PAUSE, _INTERRUPT)
_LENGTH_BYTES = 8
_PAUSE_POLL_SECONDS = 0.002
_SET_PARENT_DEATH_SIGNAL = 1


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def limit_memory(megabytes: float | None) -> None:
    if megabytes:
        _, most = resource.getrlimit(resource.RLIMIT_AS)
        limit = int(megabytes * 2**20)
        resource.setrlimit(resource.RLIMIT_AS, (limit if most < 0 else min(limit, most), most))


def end_with_parent() -> None:
    """On Linux this holds even for a child that is stuck in foreign code."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, int(signal.SIGKILL))


class WorkerDiedError(ChildProcessError):
    def __init__(self, status: int) -> None:
        super().__init__(f"a worker process ended with status {status}")
        self.status = status

    def __reduce__(self) -> tuple[type, tuple[int]]:
        return type(self), (self.status,)


class Worker(Generic[Result]):
    """Runs `produce` in a child, which sends each item, or the exception that ended it."""

    def __init__(self, produce: Callable[[], Iterable[Result]]) -> None:
        self._results, sending = os.pipe()
        watched, self._lifeline = os.pipe()
        self._must_wait = mmap.mmap(-1, 1)  # shared with the child
        self.is_finished = False
        held = signal.pthread_sigmask(signal.SIG_BLOCK, _HANDLED)
        self.pid = os.fork()
        if not self.pid:
            os.close(self._lifeline)
            _serve(produce, sending, watched, self._must_wait, held)
        for end in sending, watched:
            os.close(end)
        signal.pthread_sigmask(signal.SIG_SETMASK, held)

    def fileno(self) -> int:
        return self._results

    def receive(self) -> list[Result]:
        """The next item, or none if the child has finished. Raises what the child raised."""
        message = self._read(int.from_bytes(self._read(_LENGTH_BYTES)))
        items = pickle.loads(message)
        self.is_finished = isinstance(items, BaseException) or not items
        if isinstance(items, BaseException):
            raise items
        return list(items)

    def _read(self, size: int) -> bytes:
        data = bytearray()
        while len(data) < size:
            if not (more := os.read(self._results, size - len(data))):
                self.is_finished = True
                raise WorkerDiedError(self.stop())
            data += more
        return bytes(data)

    @contextlib.contextmanager
    def paused(self, wanted: bool) -> Iterator[None]:
        """The child waits on a flag, since a stopped process could not see its parent die."""
        if wanted:
            self._must_wait[0] = True
            os.kill(self.pid, _PAUSE)
        try:
            yield
        finally:
            self._must_wait[0] = False

    def interrupt(self) -> None:
        """Raise `KeyboardInterrupt` in the child."""
        os.kill(self.pid, _INTERRUPT)

    def stop(self) -> int:
        """Return the exit status, or minus the signal that ended the child."""
        if not self.pid:
            return 0
        pid, self.pid = self.pid, 0
        os.kill(pid, signal.SIGKILL)
        for end in self._results, self._lifeline:
            os.close(end)
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])


def _serve(
    produce: Callable[[], Iterable[Any]],
    sending: int,
    watched: int,
    must_wait: mmap.mmap,
    mask: Any,
) -> NoReturn:
    def send(message: object) -> None:
        data = pickle.dumps(message)
        pipe.write(len(data).to_bytes(_LENGTH_BYTES) + data)
        pipe.flush()

    def pause(*_: object) -> None:
        if is_pausing.acquire(blocking=False):  # the next signal may come before this returns
            try:
                while must_wait[0]:
                    time.sleep(_PAUSE_POLL_SECONDS)
            finally:
                is_pausing.release()

    def watch_parent() -> None:
        os.read(watched, 1)
        os._exit(1)

    is_pausing = threading.Lock()
    try:
        # These reach the whole process group, and the parent decides what they mean.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, lambda *_: None)
        signal.signal(_PAUSE, pause)
        signal.signal(_INTERRUPT, signal.default_int_handler)
        end_with_parent()
        threading.Thread(target=watch_parent, daemon=True).start()
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        with open(sending, "wb") as pipe:
            try:
                for item in produce():
                    send([item])
                send([])
            except (Exception, KeyboardInterrupt) as error:
                send(error)
    finally:
        os._exit(0)


@contextlib.contextmanager
def started(producers: Iterable[Callable[[], Iterable[Result]]]) -> Iterator[list[Worker[Result]]]:
    workers: list[Worker[Result]] = []
    try:
        for produce in producers:
            workers.append(Worker(produce))
        yield workers
    finally:
        for worker in workers:
            worker.stop()


def ready(workers: Iterable[Worker[Result]], seconds: float | None = None) -> list[Worker[Result]]:
    """Wait until some of the unfinished workers have something to receive."""
    return select.select([worker for worker in workers if not worker.is_finished], [], [], seconds)[
        0
    ]


def merged(producers: Iterable[Callable[[], Iterable[Result]]]) -> Iterator[Result]:
    """All the producers' items, as they come."""
    with started(producers) as workers:
        while not all(worker.is_finished for worker in workers):
            for worker in ready(workers):
                yield from worker.receive()
