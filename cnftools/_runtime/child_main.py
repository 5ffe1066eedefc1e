"""What a `Child` runs: it holds one module or object, and calls its functions on request.

The limits on a child process are all here: on its memory, and on outliving the host. The file is
run by its path and imports little, and nothing of Barbet's, so that it starts in milliseconds.
"""

import _thread
import contextlib
import importlib
import os
import pickle
import select
import signal
import sys
from typing import Any

LENGTH_BYTES = 8
WIND_UP_SECONDS = 0.5
_SET_PARENT_DEATH_SIGNAL = 1

_programs: list["Program"] = []  # that are running
_programs_lock = _thread.allocate_lock()


def confine(megabytes: float | None) -> bool:
    """Limit the address space, and return whether the system allows that, as macOS may not.

    On Linux, also die with the parent even inside foreign code.
    """
    import ctypes
    import resource

    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, int(signal.SIGKILL))
    if megabytes:
        try:
            _, most = resource.getrlimit(resource.RLIMIT_AS)
            limit = int(megabytes * 2**20)
            resource.setrlimit(resource.RLIMIT_AS, (limit if most < 0 else min(limit, most), most))
        except (AttributeError, OSError, ValueError):
            return False
    return True


class Program:
    """A confined program, whose standard streams are the files at the three `paths`."""

    def __init__(
        self, arguments: list[str], paths: list[str], folder: str, megabytes: float | None
    ) -> None:
        import subprocess

        self._folder = folder
        stdin, stdout, stderr = map(os.open, paths, (os.O_RDONLY, os.O_WRONLY, os.O_WRONLY))
        with _programs_lock:
            self._process = subprocess.Popen(
                arguments,
                stdin=stdin,
                stdout=stdout,
                stderr=stderr,
                preexec_fn=lambda: confine(megabytes),
            )
            _programs.append(self)

    def wait(self) -> int:
        status = self._process.wait()
        with _programs_lock:
            _programs.remove(self)
        return status

    def wind_up(self) -> None:
        """Let it clear up after itself, and remove the folder, which a killed host would leave."""
        import shutil
        import subprocess

        self._process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(WIND_UP_SECONDS)
        shutil.rmtree(self._folder, ignore_errors=True)


def _end_with_parent(requests: int) -> None:
    hang_up = select.poll()
    hang_up.register(requests, select.POLLHUP)
    hang_up.poll()
    _programs_lock.acquire()  # for good, so that the main thread cannot exit first
    try:
        for program in _programs:
            program.wind_up()
    finally:
        os.killpg(0, signal.SIGKILL)


def _answer(target: Any, name: str, calls: list[Any], options: dict[str, Any]) -> tuple[bool, Any]:
    try:
        result = None
        for arguments in calls:
            result = getattr(target, name)(*arguments, **options)
        return True, result
    except Exception as error:
        return False, error


def _serve(module: str) -> None:
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    for stream in 0, 1:  # foreign code may talk
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    _thread.start_new_thread(_end_with_parent, (requests.fileno(),))
    held = None
    with contextlib.suppress(EOFError):
        while True:
            name, calls, options, is_held = pickle.load(requests)
            target = importlib.import_module(module) if is_held or held is None else held
            succeeded, result = _answer(target, name, calls, options)
            if is_held and succeeded:
                held, result = result, None
            data = pickle.dumps((succeeded, result))
            answers.write(len(data).to_bytes(LENGTH_BYTES) + data)
            answers.flush()


if __name__ == "__main__":
    _serve(sys.argv[1])
