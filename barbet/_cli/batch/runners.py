"""Runs tasks on this machine or on a Dask cluster, and yields outcomes as they come."""

from collections.abc import Generator
from pathlib import Path
from typing import Any

from barbet._cli.batch.tasks import Outcome, Task, run_task
from cnftools import BarbetError
from cnftools._runtime.workers import Workers
from counters._cluster.client import connected, failure_of, finished, worker_megabytes
from counters._cluster.release import on_same_release
from counters._options import default_memory

Outcomes = Generator[Outcome, None, None]


def _failed(task: Task, error: Exception) -> Outcome:
    cause = error.strerror if isinstance(error, OSError) and error.strerror else repr(error)
    return Outcome(task.row("error", 0, error=cause))


def run_locally(tasks: list[Task], jobs: int) -> Outcomes:
    waiting, jobs = iter(tasks), min(jobs, len(tasks))
    memory = default_memory(jobs or 1)

    def run(task: Task) -> Outcome:
        try:
            task = task.on(data := Path(task.file).read_bytes())
            return run_task(task.within(memory), data)
        except (OSError, ValueError, MemoryError) as error:
            return _failed(task, error)

    with Workers([lambda: map(run, waiting)] * jobs) as outcomes:
        yield from outcomes


def run_on_cluster(tasks: list[Task], address: str) -> Outcomes:
    """Only a few files more than there are threads are in flight, to spare the scheduler."""
    waiting, submitted, running = tasks[::-1], dict[Any, Task](), set[Any]()
    with connected(address) as client:
        while waiting or running:
            if client.status != "running":
                raise BarbetError(f"lost the scheduler at {address}; run again to go on")
            room = 2 * sum(client.nthreads().values()) + 2
            while waiting and len(running) < room:
                task = waiting.pop()
                try:
                    task = task.on(data := Path(task.file).read_bytes())
                except OSError as error:
                    yield _failed(task, error)
                    continue
                # A list, since Dask would take a tuple's items for arguments of its own.
                future = client.submit(on_same_release(_run_remotely), list(task), data, pure=False)
                submitted[future] = task
                running.add(future)
            for future in finished(running) if running else ():
                task = submitted.pop(future)
                if future.cancelled():
                    raise BarbetError(
                        f"the scheduler at {address} dropped a task; run again to go on"
                    )
                if error_on_cluster := future.exception():
                    cause = failure_of(error_on_cluster, client, address)
                    yield Outcome(task.row("error", 0, error=cause))
                else:
                    yield future.result()


def _run_remotely(fields: list[Any], data: bytes) -> Outcome:
    import distributed

    threads = distributed.get_worker().state.nthreads
    return run_task(Task(*fields).within(default_memory(threads, worker_megabytes())), data)
