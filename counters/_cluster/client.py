"""The connection to a Dask cluster."""

import contextlib
import math
import time
from collections.abc import Iterator
from typing import Any

from cnftools._errors import BarbetError
from cnftools._runtime.extras import optional_module
from counters._cluster.release import check_releases

_CONNECT_SECONDS, _POLL_SECONDS = 10, 0.05


@contextlib.contextmanager
def connected(address: str) -> Iterator[Any]:
    distributed = optional_module("distributed", "cluster")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BarbetError(f"cannot reach the scheduler at {address}: {error}") from None
    with client:
        check_releases(client, address)
        yield client


def worker_megabytes() -> float:
    """In a task: the memory limit of its worker."""
    import distributed

    return float(distributed.get_worker().memory_manager.memory_limit or math.inf) / 2**20


def killed_its_workers(error: BaseException) -> bool:
    return type(error).__name__ == "KilledWorker"


def failure_of(error: BaseException, client: Any, address: str) -> str:
    """Why a task failed. Raises if the cause is a worker that joined with the wrong Barbet."""
    if isinstance(error, BarbetError):
        raise error
    if isinstance(error, ImportError | AttributeError) or killed_its_workers(error):
        check_releases(client, address)
    if killed_its_workers(error):
        return "each worker that took it died, most likely of too low a memory limit"
    return repr(error)


def finished(futures: set[Any]) -> set[Any]:
    """Take out those that are done, or wait a moment if none is."""
    done = {future for future in futures if future.done()}
    if not done:
        time.sleep(_POLL_SECONDS)
    futures -= done
    return done
