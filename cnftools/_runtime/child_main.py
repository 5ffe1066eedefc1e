"""What a `Child` runs: it holds one module or object, and calls its functions on request.

It is run by its path and imports nothing of Barbet's, so that it starts in milliseconds.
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

_LENGTH_BYTES = 8


def _end_with_parent(requests: int) -> None:
    hang_up = select.poll()
    hang_up.register(requests, select.POLLHUP)
    hang_up.poll()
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
            answers.write(len(data).to_bytes(_LENGTH_BYTES) + data)
            answers.flush()


if __name__ == "__main__":
    _serve(sys.argv[1])
