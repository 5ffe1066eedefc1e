"""Runs `barbet` under a memory limit, and ends it if the batch that started it is killed.

Arguments: a descriptor that closes with the batch, megabytes or 0, a temporary folder that a killed
batch would leave behind, and barbet's own.
"""

import os
import resource
import shutil
import signal
import sys
import threading
import time

from barbet._cli.main import main


def _end_with_batch(watched: int, folder: str) -> None:
    signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    os.read(watched, 1)
    shutil.rmtree(folder, ignore_errors=True)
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
    watched, megabytes, folder = (sys.argv.pop(1) for _ in range(3))
    threading.Thread(target=_end_with_batch, args=[int(watched), folder], daemon=True).start()
    if limit := int(float(megabytes) * 2**20):
        _limit_address_space(limit)
    main()
