"""The time limit, for kernels that poll for signals but have no way to stop and go on."""

import contextlib
from collections.abc import Iterator

from cnftools._budget import seconds_left
from cnftools._kernels.polling import HOOK_KEY, _own, set_hook


@contextlib.contextmanager
def strict_time() -> Iterator[None]:
    """A kernel in the block is unwound by `TimeoutError`, after which its state is of no use."""
    outer = _own().get(HOOK_KEY)

    def check() -> None:
        if outer:
            outer()
        if seconds_left() <= 0:
            raise TimeoutError("the time limit passed with no result")

    set_hook(check)
    try:
        yield
    finally:
        if outer:
            set_hook(outer)
        else:
            del _own()[HOOK_KEY]
