"""Runs `barbet` under a memory limit, and ends it if the batch that started it is killed.

Arguments: a descriptor that closes with the batch, megabytes or 0, and barbet's own.
"""

import os
import resource
import signal
import sys
import threading
import time

from barbet_cli.__main__ import main


def _end_with_batch(watched: int) -> None:
    signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    os.read(watched, 1)
    os.killpg(0, signal.SIGTERM)
    time.sleep(0.5)
    os.killpg(0, signal.SIGKILL)


def _limit_address_space(limit: int) -> None:
    """Not by `confine`, whose imports must wait until `main` has set the process up."""
    try:
        _, most = resource.getrlimit(resource.RLIMIT_AS)
        limit = limit if most < 0 else min(limit, most)
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
    except (AttributeError, OSError, ValueError):
        print("barbet: warning: this system cannot enforce --memory-limit", file=sys.stderr)


if __name__ == "__main__":
    threading.Thread(target=_end_with_batch, args=[int(sys.argv.pop(1))], daemon=True).start()
    if limit := int(float(sys.argv.pop(1)) * 2**20):
        _limit_address_space(limit)
    main()
