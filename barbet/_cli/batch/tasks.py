"""A task is one `barbet` command on one file's bytes, in a process group of its own.

So a crash costs one row, a limit can always be enforced, and a worker needs no shared files.
"""

import contextlib
import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import NamedTuple

from barbet._cli.batch.digests import digest_of
from barbet._cli.batch.results import Row
from barbet._cli.main import LIMIT_HIT
from barbet._cli.tables import printable

_POLL_SECONDS, _WIND_UP_SECONDS = 0.1, 0.5
_WARNING, _ERROR = "barbet: warning: ", "barbet: error: "


class Task(NamedTuple):
    command: str
    file: str
    method: str
    arguments: list[str]
    time_limit: float | None
    memory_limit: float | None
    sha256: str | None = None  # of the file, once it has been read

    def row(self, status: str, seconds: float, **more: object) -> Row:
        named = {"command": self.command, "file": self.file, "method": self.method}
        limits = {"time_limit": self.time_limit, "memory_limit": self.memory_limit}
        ending = {"status": status, "seconds": round(seconds, 3)}
        return {**more, **named, "sha256": self.sha256, **ending, **limits}

    def on(self, data: bytes) -> "Task":
        return self._replace(sha256=digest_of(data))

    def within(self, megabytes: float) -> "Task":
        """With this default for `--memory`, which the method's own options come after."""
        if self.command != "count":
            return self
        return self._replace(arguments=["--memory", str(megabytes), *self.arguments])


class Outcome(NamedTuple):
    row: Row
    output: bytes = b""  # the formula, for preprocess


def run_task(task: Task, data: bytes, cancelled: threading.Event | None = None) -> Outcome:
    with contextlib.ExitStack() as stack:
        stdout, stderr = (stack.enter_context(tempfile.TemporaryFile()) for _ in range(2))
        folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="barbet-"))
        copy = Path(folder, os.path.basename(task.file))  # since a suffix can decide the format
        copy.write_bytes(data)
        watched, lifeline = os.pipe()
        stack.callback(os.close, lifeline)
        stack.callback(os.close, watched)
        guard = ["-m", "barbet._cli.batch.guard", str(watched), str(task.memory_limit or 0), folder]
        start = time.perf_counter()
        child = subprocess.Popen(
            [sys.executable, "-P", *guard, task.command, copy, *task.arguments],
            stdin=subprocess.DEVNULL,
            stdout=stdout,
            stderr=stderr,
            pass_fds=[watched],
            process_group=0,
        )
        status, seconds = _wait(child, start, task.time_limit, cancelled)
        stdout.seek(0)
        stderr.seek(0)
        errors = stderr.read().decode(errors="replace").replace(f"{printable(copy)}: ", "")
        errors = errors.replace(printable(copy), printable(task.file))
        return _outcome(task, status, seconds, stdout.read(), errors)


def _wait(
    child: "subprocess.Popen[bytes]",
    start: float,
    limit: float | None,
    cancelled: threading.Event | None,
) -> tuple[int | None, float]:
    """The exit status, None if the child had to be stopped, and its seconds."""
    waiter = threading.Thread(target=child.wait, daemon=True)  # wakes at once, unlike polling
    waiter.start()
    try:
        while waiter.is_alive() and not (cancelled and cancelled.is_set()):
            left = start + (limit or float("inf")) - time.perf_counter()
            if left <= 0:
                break
            waiter.join(min(left, _POLL_SECONDS))
        return child.returncode, time.perf_counter() - start
    finally:
        for number in signal.SIGTERM, signal.SIGKILL:  # the first lets it stop an external counter
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, number)
            waiter.join(_WIND_UP_SECONDS)


def _outcome(task: Task, status: int | None, seconds: float, output: bytes, errors: str) -> Outcome:
    lines = errors.splitlines()
    warnings = [line.removeprefix(_WARNING) for line in lines if line.startswith(_WARNING)]
    if status is None:
        return Outcome(task.row("timeout", seconds, warnings=warnings))
    if status:
        message = "".join(lines[-1:]).removeprefix(_ERROR)
        kind = "error"
        if status == LIMIT_HIT or (task.memory_limit and _looks_like_memory(errors)):
            kind = "timeout" if "time limit" in message else "memory"
        ending = f"killed by signal {-status}" if status < 0 else f"exit status {status}"
        return Outcome(task.row(kind, seconds, error=message or ending, warnings=warnings))
    if task.command == "count":
        answer = json.loads(output)
        answer |= {"counter": answer.pop("method"), "counting_seconds": answer.pop("seconds")}
        return Outcome(task.row("ok", seconds, **answer, warnings=warnings))
    if task.command == "mangle":
        data = json.loads(output)
        return Outcome(
            task.row("ok", seconds, **data | {"xors": len(data["xors"])}, warnings=warnings)
        )
    from cnftools import loads
    from cnftools._formula.describe import describe

    return Outcome(task.row("ok", seconds, **describe(loads(output)), warnings=warnings), output)


def _looks_like_memory(errors: str) -> bool:
    signs = "MemoryError", "bad_alloc", "failed to map segment", "allocat", "can't start new thread"
    return any(sign in errors for sign in signs)
