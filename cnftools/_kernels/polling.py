"""Lets a thread be paused or stopped inside a kernel, as signals do for the main thread."""

import contextlib
import ctypes
from collections.abc import Callable, Iterator
from typing import Any

HOOK_KEY = "barbet.poll"  # in the interpreter's dictionary for the thread, where kernels look

_thread_dictionary = ctypes.PYFUNCTYPE(ctypes.c_void_p)(("PyThreadState_GetDict", ctypes.pythonapi))


def _own() -> Any:
    return ctypes.cast(_thread_dictionary(), ctypes.py_object).value


class Stopped(BaseException):
    """Unwinds work whose result is no longer wanted."""


@contextlib.contextmanager
def hooked(hook: Callable[[], None]) -> Iterator[None]:
    """This thread's long loops call it every few milliseconds. What it raises unwinds them."""
    own = _own()
    outer = own.get(HOOK_KEY)

    def both() -> None:
        outer()
        hook()

    own[HOOK_KEY] = both if outer else hook
    try:
        yield
    finally:
        if outer:
            own[HOOK_KEY] = outer
        else:
            del own[HOOK_KEY]


def poll() -> None:
    """For loops in Python."""
    if hook := _own().get(HOOK_KEY):
        hook()
