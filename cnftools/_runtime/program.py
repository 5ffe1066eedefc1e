"""Runs another program within limits, and with no shell. Nothing that it starts outlives the call.

A `Child` stands between the host and the program. It can end the program when the host is killed,
and it learns the exit status even if the host ignores SIGCHLD.
"""

import contextlib
import os
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from cnftools._runtime.budget import check_time, time_limit
from cnftools._runtime.child import Child
from cnftools._runtime.child_main import WIND_UP_SECONDS

UNENFORCED = "this system cannot enforce --memory-limit"
_CHILD_MAIN = "__main__"


class Ending(NamedTuple):
    status: int | None  # None if it was stopped when its own time was up
    seconds: float
    output: bytes
    errors: str

    def told(self, name: str) -> str:
        last_words = "".join(self.errors.strip().splitlines()[-1:])[:200]
        return f"{name} ended with status {self.status}: {last_words or 'no message'}"


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="barbet-") as folder:
        yield Path(folder)


def run_program(
    arguments: Sequence[str],
    folder: Path,
    *,
    stdin: Path | str = os.devnull,
    megabytes: float | None = None,
    seconds: float | None = None,
) -> Ending:
    """The scratch `folder` is removed if the program is stopped. The caller's time limit raises."""
    with (
        tempfile.NamedTemporaryFile(dir=folder, delete=False) as output,
        tempfile.NamedTemporaryFile(dir=folder, delete=False) as errors,
    ):
        paths = [str(stdin), output.name, errors.name]
        with Child(_CHILD_MAIN, patience=1.5 * WIND_UP_SECONDS) as child:
            child.hold(
                "Program", arguments=arguments, paths=paths, folder=str(folder), megabytes=megabytes
            )
            start = time.perf_counter()
            try:
                with time_limit(seconds):
                    status = child.call("wait")
                seconds = time.perf_counter() - start
            except TimeoutError:
                check_time()
                status = None
        return Ending(status, seconds or 0, output.read(), errors.read().decode(errors="replace"))


def is_unenforced(megabytes: float | None) -> bool:
    """A confined process has no way to warn, so the limit is tried on another."""
    if megabytes:
        with contextlib.suppress(ChildProcessError, MemoryError), Child(_CHILD_MAIN) as child:
            return not child.call("confine", megabytes)
    return False
