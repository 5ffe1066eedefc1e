"""Limits for a process of ours that runs foreign code."""

import contextlib
import ctypes
import resource
import signal
import sys
import warnings

from cnftools._runtime.child import Child

_SET_PARENT_DEATH_SIGNAL = 1


def confine(megabytes: float | None) -> bool:
    """Limit the address space, and return whether the system allows that, as macOS may not.

    On Linux, also die with the parent even inside foreign code.
    """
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


def warn_if_unenforced(megabytes: float | None) -> None:
    """A confined process has no way to warn, so the host tries the limit on another first."""
    if megabytes:
        with contextlib.suppress(ChildProcessError, MemoryError), Child(__name__) as child:
            if not child.call("confine", megabytes):
                warnings.warn("this system cannot enforce --memory-limit", stacklevel=2)
