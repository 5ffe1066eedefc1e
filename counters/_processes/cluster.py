"""The connection to a Dask cluster, and hashing rounds on one."""

import contextlib
import pickle
import time
from collections.abc import Generator, Iterator
from typing import Any

from cnftools._budget import check_time, seconds_left, time_limit
from cnftools._errors import BarbetError
from cnftools._extras import optional_module
from counters._hashing.estimate import Round, RoundError, Rounds

_CONNECT_SECONDS, _POLL_SECONDS = 10, 0.05


@contextlib.contextmanager
def connected(address: str) -> Iterator[Any]:
    distributed = optional_module("distributed", "cluster")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BarbetError(f"cannot reach the scheduler at {address}: {error}") from None
    with client:
        yield client


def finished(futures: set[Any]) -> set[Any]:
    """Take out those that are done, or wait a moment if none is."""
    done = {future for future in futures if future.done()}
    if not done:
        time.sleep(_POLL_SECONDS)
    futures -= done
    return done


def _run_round(pickled: bytes, index: int, seconds: float) -> Round:
    """Each task unpickles its own rounds, since a worker's threads cannot share a solver."""
    rounds: Rounds = pickle.loads(pickled)
    with time_limit(seconds):
        return rounds(index)


def on_cluster(address: str, rounds: Rounds) -> Generator[Round, None, None]:
    pickled = pickle.dumps(rounds)
    with connected(address) as client:
        futures = {
            client.submit(_run_round, pickled, index, seconds_left(), pure=False)
            for index in range(rounds.scheme.rounds)
        }
        failure: Exception | None = None
        while futures:
            check_time()
            for future in finished(futures):
                try:
                    yield future.result()
                except (TimeoutError, MemoryError) as error:
                    failure = error
                except Exception as error:
                    failure = RoundError(f"a round failed on the cluster: {error!r}")
        if failure:
            raise failure
