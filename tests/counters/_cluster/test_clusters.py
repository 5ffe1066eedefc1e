"""Clusters on loopback whose members lack Barbet, have another, or lack memory."""

import sys

import pytest

from cnftools import BarbetError
from corpora.forcing import tiny_cubes
from counters import count
from counters._cluster import release
from counters._cluster.client import connected
from counters._engines.search.cubes import cluster as cubes
from counters._options import Request
from tests.counters._engines.search.cubes.test_cubes import NO_SHORTCUTS, band, exactly

distributed = pytest.importorskip("distributed")
LOCAL = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None, "host": "127.0.0.1"}


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(memory_limit="300MB", **LOCAL) as dask,
        distributed.Client(dask, set_as_default=False) as client,
    ):
        yield client


def test_the_cache_fits_the_workers_limit(client):
    bench = cubes._Bench(band(30), Request(exact=NO_SHORTCUTS))
    sizes = client.gather(client.map(lambda b: b._counter()._memory, [bench, bench.shrunk()]))
    assert 0 < sizes[1] < sizes[0] < 100e6


@pytest.mark.parametrize(
    ("module", "name", "value", "message"),
    [
        ("importlib.util", "find_spec", None, "Barbet is not installed on the worker at tcp"),
        ("importlib.metadata", "version", "0.0.1", "worker at tcp.* has Barbet 0.0.1"),
    ],
)
def test_a_worker_with_the_wrong_barbet_is_named(client, module, name, value, message, monkeypatch):
    def pretend():
        from unittest import mock

        mock.patch(f"{module}.{name}", return_value=value).start()

    def restore():
        from unittest import mock

        mock.patch.stopall()

    _, source = release._own_release()
    monkeypatch.setattr(release, "_own_release", lambda: ("1", source))
    monkeypatch.setattr("importlib.metadata.version", lambda _: "1")
    client.run(pretend)
    try:
        with pytest.raises(BarbetError, match=message), connected(client.scheduler.address):
            pass
    finally:
        client.run(restore)


def test_a_scheduler_with_the_wrong_barbet_is_named(client, monkeypatch):
    keywords = {"method": "approxmc2", "scheduler": client.scheduler.address}
    monkeypatch.setattr(release, "_own_release", lambda: ("", "other source"))
    with pytest.raises(BarbetError, match=r"the scheduler at .* has Barbet"):
        count(band(30), **keywords)
    monkeypatch.setitem(sys.modules, "barbet", None)  # the scheduler is in this process
    with pytest.raises(BarbetError, match="not installed on the scheduler"):
        count(band(30), **keywords)


def test_a_worker_that_joins_later_checks_for_itself(client, monkeypatch):
    monkeypatch.setattr(release, "_own_release", lambda: ("", "other source"))
    with pytest.raises(BarbetError, match=r"the worker at .* has Barbet"):
        client.submit(release.on_same_release(abs), 1).result()


@pytest.mark.parametrize("fatal_shrinks", [1, 9])
def test_a_cube_that_kills_workers_is_tried_with_less_cache(client, fatal_shrinks, monkeypatch):
    def count_or_die(bench, cube, steps):
        if bench._arguments[-1] < fatal_shrinks:
            raise type("KilledWorker", (Exception,), {})
        return bench.count(cubes.Cube(*cube), steps)

    monkeypatch.setattr(cubes, "_count", count_or_die)
    keywords = {"scheduler": client.scheduler.address, "exact": NO_SHORTCUTS}
    with tiny_cubes():
        if fatal_shrinks == 1:
            assert exactly(band(16), **keywords).value == exactly(band(16)).value
        else:
            with pytest.raises(MemoryError, match="each worker that took it died"):
                exactly(band(16), **keywords)
