"""A line on the terminal that shows a long run is alive. Pipes and files never see it."""

import contextlib
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any

_QUIET_SECONDS, _REFRESH_SECONDS = 1.0, 0.25

_step = ""
_line: Any = None


def show_step(text: str) -> None:
    global _step
    _step = text


def is_on_terminal() -> bool:
    return bool(sys.stderr and sys.stderr.isatty()) and os.environ.get("TERM") != "dumb"


def print_line(text: str) -> None:
    """On standard error, above the live line if there is one."""
    if (line := _line) is not None:
        line.write(text, file=sys.stderr)
    elif sys.stderr:
        sys.stderr.write(f"{text}\n")


def _draw(name: str, finished: threading.Event) -> None:
    global _line
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])  # Ctrl-C is the main thread's
    start = time.monotonic()
    if finished.wait(_QUIET_SECONDS):
        return
    from tqdm import tqdm

    tqdm.set_lock(threading.RLock())  # its own is a semaphore for several processes
    columns, rows = os.get_terminal_size(2)
    size = {"ncols": (columns or 80) - 1, "nrows": rows}
    with tqdm(bar_format="{desc}", leave=False, **size) as _line:
        while not finished.is_set():
            _line.set_description_str(f"barbet {name}: {time.monotonic() - start:.0f} s  {_step}")
            finished.wait(_REFRESH_SECONDS)
    _line = None


@contextlib.contextmanager
def activity(name: str) -> Iterator[None]:
    if not is_on_terminal():
        yield
        return
    finished = threading.Event()
    drawer = threading.Thread(target=_draw, args=(name, finished), daemon=True)
    drawer.start()
    try:
        yield
    finally:
        finished.set()
        drawer.join()
