"""Limits for a process of ours that runs foreign code."""

import ctypes
import resource
import signal
import sys

_SET_PARENT_DEATH_SIGNAL = 1


def confine(megabytes: float | None) -> None:
    """Limit the address space. On Linux, also die with the parent even inside foreign code."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, int(signal.SIGKILL))
    if megabytes:
        _, most = resource.getrlimit(resource.RLIMIT_AS)
        limit = int(megabytes * 2**20)
        resource.setrlimit(resource.RLIMIT_AS, (limit if most < 0 else min(limit, most), most))
