"""Hashing rounds on a Dask cluster."""

import pickle
from collections.abc import Generator

from cnftools._runtime.budget import check_time, seconds_left, time_limit
from counters._cluster.client import connected, failure_of, finished
from counters._cluster.release import on_same_release
from counters._engines.hashing.rounds import Round, Rounds
from counters._result import WorkerError


def _run_round(pickled: bytes, index: int, seconds: float) -> Round:
    """Each task unpickles its own rounds, since a worker's threads cannot share a solver."""
    rounds: Rounds = pickle.loads(pickled)
    with time_limit(seconds):
        return rounds(index)


def on_cluster(address: str, rounds: Rounds) -> Generator[Round, None, None]:
    pickled = pickle.dumps(rounds)
    with connected(address) as client:
        futures = {
            client.submit(on_same_release(_run_round), pickled, index, seconds_left(), pure=False)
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
                    failure = WorkerError(
                        f"a round failed on the cluster: {failure_of(error, client, address)}"
                    )
        if failure:
            raise failure
