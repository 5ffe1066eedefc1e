"""The time limit, for kernels that poll for signals but have no way to stop and go on."""

import contextlib

from cnftools._budget import seconds_left
from cnftools._kernels.polling import hooked


def strict_time() -> contextlib.AbstractContextManager[None]:
    """A kernel in the block is unwound by `TimeoutError`, after which its state is of no use."""
    return hooked(_check)


def _check() -> None:
    if seconds_left() <= 0:
        raise TimeoutError("the time limit passed with no result")
