"""A task is one `barbet` command on one file's bytes, in a process group of its own.

So a crash costs one row, a limit can always be enforced, and a worker needs no shared files.
"""

import json
import os
import sys
from typing import NamedTuple

from barbet._cli.batch.digests import digest_of
from barbet._cli.batch.results import Row
from barbet._cli.exits import ERROR, LIMIT_HIT, WARNING
from barbet._cli.tables import printable
from cnftools._runtime.program import UNENFORCED, Ending, is_unenforced, run_program, scratch_folder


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


def run_task(task: Task, data: bytes) -> Outcome:
    with scratch_folder() as folder:
        copy = folder / os.path.basename(task.file)  # since a suffix can decide the format
        copy.write_bytes(data)
        words = [sys.executable, "-P", "-m", "barbet", task.command, str(copy), *task.arguments]
        ending = run_program(words, folder, megabytes=task.memory_limit, seconds=task.time_limit)
    errors = ending.errors.replace(f"{printable(copy)}: ", "")
    errors = errors.replace(printable(copy), printable(task.file))
    return _outcome(task, ending._replace(errors=errors))


def _outcome(task: Task, ending: Ending) -> Outcome:
    status, seconds, output, errors = ending
    lines = errors.splitlines()
    warnings = [UNENFORCED] * is_unenforced(task.memory_limit)
    warnings += [line.removeprefix(WARNING) for line in lines if line.startswith(WARNING)]
    if status is None:
        return Outcome(task.row("timeout", seconds, warnings=warnings))
    if status:
        message = "".join(lines[-1:]).removeprefix(ERROR)
        kind = "error"
        if status == LIMIT_HIT or (task.memory_limit and _looks_like_memory(errors)):
            kind = "timeout" if "time limit" in message else "memory"
        cause = f"killed by signal {-status}" if status < 0 else f"exit status {status}"
        return Outcome(task.row(kind, seconds, error=message or cause, warnings=warnings))
    if task.command == "count":
        answer = json.loads(output)
        answer |= {"counter": answer.pop("method"), "counting_seconds": answer.pop("seconds")}
        return Outcome(task.row("ok", seconds, **answer, warnings=warnings))
    if task.command == "mangle":
        analysis = json.loads(output)
        analysis["xors"] = len(analysis["xors"])
        return Outcome(task.row("ok", seconds, **analysis, warnings=warnings))
    from cnftools import loads
    from cnftools._formula.describe import describe

    return Outcome(task.row("ok", seconds, **describe(loads(output)), warnings=warnings), output)


def _looks_like_memory(errors: str) -> bool:
    signs = "MemoryError", "bad_alloc", "failed to map segment", "allocat", "can't start new thread"
    return any(sign in errors for sign in signs)
