"""A line on the terminal that shows a long run is alive. Pipes and files never see it."""

import contextlib
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator

_QUIET_SECONDS, _REFRESH_SECONDS = 1.0, 0.25
_ERASE_LINE = "\r\x1b[K"

_step = ""


def show_step(text: str) -> None:
    global _step
    _step = text


def is_on_terminal() -> bool:
    return bool(sys.stderr and sys.stderr.isatty()) and os.environ.get("TERM") != "dumb"


def print_line(text: str) -> None:
    """On standard error, in place of the live line."""
    sys.stderr.write(f"{_ERASE_LINE * is_on_terminal()}{text}\n")


def _draw(name: str, finished: threading.Event) -> None:
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])  # Ctrl-C is the main thread's
    start = time.monotonic()
    if finished.wait(_QUIET_SECONDS):
        return
    while not finished.is_set():
        line = f"barbet {name}: {time.monotonic() - start:.0f} s  {_step}"
        width = os.get_terminal_size(2).columns or 80
        # The cursor goes back, so that another line printed meanwhile replaces this one.
        os.write(2, f"{_ERASE_LINE}{line[: width - 1]}\r".encode())
        finished.wait(_REFRESH_SECONDS)
    os.write(2, _ERASE_LINE.encode())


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
