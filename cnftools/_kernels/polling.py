"""Lets a thread be paused or stopped inside a kernel, as signals do for the main thread."""

import ctypes
from collections.abc import Callable
from typing import Any

HOOK_KEY = "barbet.poll"  # in the interpreter's dictionary for the thread, where kernels look

_thread_dictionary = ctypes.PYFUNCTYPE(ctypes.c_void_p)(("PyThreadState_GetDict", ctypes.pythonapi))


def _own() -> Any:
    return ctypes.cast(_thread_dictionary(), ctypes.py_object).value


def set_hook(hook: Callable[[], None]) -> None:
    """This thread's long loops call it every few milliseconds. What it raises unwinds them."""
    _own()[HOOK_KEY] = hook


def poll() -> None:
    """For loops in Python."""
    if hook := _own().get(HOOK_KEY):
        hook()
