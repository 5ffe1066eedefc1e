"""Runs foreign code in a fresh interpreter, where its signal handlers, output and crashes stay.

Nothing is forked, so the host may have threads, event loops and any number of open files.
"""

import contextlib
import os
import pickle
import selectors
import signal
import subprocess
import sys
import weakref
from collections.abc import Iterable, Sequence
from typing import Any, Self

from cnftools._runtime import child_main
from cnftools._runtime.budget import check_time
from cnftools._runtime.child_main import LENGTH_BYTES

_POLL_SECONDS = 0.01


class ChildDiedError(ChildProcessError):
    def __init__(self, name: str, status: int) -> None:
        super().__init__(f"the process that ran {name} ended with status {status or 'unknown'}")
        self.status = status


class Child:
    """A process with one module imported. It ends with this object, and with the host."""

    def __init__(self, module: str, *, patience: float = 0) -> None:
        """It has `patience` seconds to end by itself before it is killed."""
        self._module = module
        paths = os.pathsep.join(os.path.abspath(path) for path in sys.path)
        self._process = subprocess.Popen(
            [sys.executable, "-P", child_main.__file__, module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": paths},
            process_group=0,  # Ctrl-C is the host's to handle
        )
        self._end = weakref.finalize(self, _end, self._process, os.getpid(), patience)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._end()

    def hold(self, name: str, **options: Any) -> None:
        """Make an object of the module's class. Later calls go to its methods."""
        self._ask(name, [()], options, is_held=True)

    def call(self, name: str, *arguments: Any, **options: Any) -> Any:
        """Raises what the function raised, or `TimeoutError` when the time is up."""
        return self._ask(name, [arguments], options)

    def call_each(self, name: str, calls: Iterable[Sequence[Any]]) -> None:
        self._ask(name, list(calls), {})

    def _ask(self, name: str, calls: list[Any], options: Any, is_held: bool = False) -> Any:
        if not self._end.alive:
            check_time()
            raise ChildDiedError(self._module, self._process.returncode)
        try:
            self._send((name, calls, options, is_held))
            succeeded, result = pickle.loads(self._read(int.from_bytes(self._read(LENGTH_BYTES))))
        except (BrokenPipeError, EOFError):
            self._end()
            raise ChildDiedError(self._module, self._process.returncode) from None
        except BaseException:  # the answer would be taken for the next one
            self._end()
            raise
        if not succeeded:
            raise result
        return result

    def _send(self, request: object) -> None:
        assert self._process.stdin
        self._process.stdin.write(pickle.dumps(request))
        self._process.stdin.flush()

    def _read(self, size: int) -> bytes:
        assert self._process.stdout
        data, answers = bytearray(), self._process.stdout.fileno()
        with selectors.DefaultSelector() as selector:
            selector.register(answers, selectors.EVENT_READ)
            while len(data) < size:
                while not selector.select(_POLL_SECONDS):
                    check_time()
                if not (more := os.read(answers, min(size - len(data), 1 << 16))):
                    raise EOFError
                data += more
        return bytes(data)


def _end(process: "subprocess.Popen[bytes]", owner: int, patience: float) -> None:
    if os.getpid() != owner:  # but a fork of the host's
        return
    try:
        if patience and process.stdin:
            with contextlib.suppress(BrokenPipeError, subprocess.TimeoutExpired):
                process.stdin.close()
                process.wait(patience)
    finally:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
        with contextlib.suppress(BrokenPipeError), process:
            pass  # closes the pipes, and waits
