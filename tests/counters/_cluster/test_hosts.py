"""Counting inside other people's programs, each of which is a script of its own."""

import contextlib
import decimal
import subprocess
import sys
import textwrap
import threading
import types
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from cnftools import BarbetError, Formula
from corpora.forcing import AT_ONCE, amended
from counters import ExactOptions, External, HashingOptions, count, solve
from counters._engines.hashing import cluster as _cluster
from counters._report import as_competition_text
from tests.counters._engines.hashing.test_guarantees import chain

PREAMBLE = """
import os, signal, sys, threading, time
from cnftools import BarbetError, Formula
from counters import External, HashingOptions, count, solve
from tests.cnftools._sat.test_solver import pigeonhole
from tests.counters._engines.hashing.test_guarantees import chain

def count_every_way():
    formula, models = chain(30)
    cms = HashingOptions(oracle="cms")
    for options in {}, {"method": "approxmc2"}, {"method": "approx", "hashing": cms}:
        assert models / 2 < count(formula, jobs=2, preprocess=False, **options).value < 2 * models
    assert count(formula, external=External(command="barbet count")).value == models
"""
HOSTS = {
    "many open files": """
        import resource
        resource.setrlimit(resource.RLIMIT_NOFILE, (2000, 2000))
        held = [os.open(os.devnull, os.O_RDONLY) for _ in range(1100)]
        count_every_way()
    """,
    "ignored SIGCHLD": """
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        count_every_way()
        failing = External(command="sh -c 'echo c s exact arb int 7; exit 1'")
        try:
            count(chain(30)[0], external=failing)
            sys.exit("the status was lost")
        except BarbetError as error:
            assert "status 1" in str(error)
    """,
    "no fork, and nothing left behind": """
        def state():
            mask = signal.pthread_sigmask(signal.SIG_BLOCK, [])
            return mask, sorted(os.listdir("/dev/fd")), threading.active_count()
        os.fork, before = None, state()
        count_every_way()
        assert state() == before
    """,
    "an event loop": """
        import asyncio
        async def main():
            fired = []
            for number in signal.SIGUSR1, signal.SIGUSR2:
                asyncio.get_running_loop().add_signal_handler(number, fired.append, number)
            count(chain(2000)[0], preprocess=False)
            await asyncio.sleep(0.05)
            assert not fired
        asyncio.run(main())
    """,
    "Ctrl-C during pycryptosat, and after": """
        def is_interrupted(call):
            threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
            try:
                call()
            except KeyboardInterrupt:
                return True
        assert is_interrupted(lambda: solve(pigeonhole(14), oracle="cms", time_limit=20))
        assert is_interrupted(lambda: os.read(os.pipe()[0], 1))
    """,
}


@pytest.mark.parametrize("host", HOSTS)
def test_a_host_program(host):
    pytest.importorskip("pycryptosat")
    command = [sys.executable, "-W", "error", "-c", PREAMBLE + textwrap.dedent(HOSTS[host])]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_threads_count_at_once():
    def estimate(size):
        return count(chain(size)[0], method="approxmc2", jobs=2, preprocess=False).value

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(estimate, range(20, 32))) == list(map(estimate, range(20, 32)))


def test_the_exact_counter_goes_on_with_no_thread_to_be_had(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    formula, models = chain(300)
    with amended({"brief search": None, "hashing": AT_ONCE}, one_core_steps=0):
        for preprocess in True, False:
            assert count(formula, jobs=2, preprocess=preprocess).value == models
    assert count(chain(30)[0], method="approxmc2", jobs=2).rounds == 9


def test_the_hosts_decimal_context_changes_nothing():
    formula = Formula([[1, 2]], weights={1: "1/3"})
    expected = as_competition_text(count(formula))
    with decimal.localcontext(prec=2, traps=[decimal.Inexact]):
        assert as_competition_text(count(formula)) == expected
    assert "log10-estimate 0.1249387366083\n" in expected


def test_a_long_count_has_a_repr():
    assert repr(count(Formula(num_vars=20_000))).startswith("Count(value=398027684033")


def test_a_round_killed_on_a_cluster_costs_only_itself(monkeypatch):
    class Future:
        def __init__(self, function, pickled, index, seconds, pure):
            self.result = lambda: function(pickled, index, seconds) if index else 1 / 0
            self.done = lambda: True

    monkeypatch.setattr(
        _cluster,
        "connected",
        lambda _: contextlib.nullcontext(types.SimpleNamespace(submit=Future)),
    )
    with pytest.warns(UserWarning, match="a round failed"):
        result = count(chain(30)[0], method="approxmc2", scheduler="stand-in", preprocess=False)
    assert result.rounds == 8


INTEGERS = [np.int8, np.uint8, np.int16, np.uint16, np.int32, np.uint32, np.int64, np.uint64]
FLOATS = [np.float16, np.float32, np.float64, np.longdouble]


@pytest.mark.parametrize("method", ["exact", "approx", "approxmc2"])
@pytest.mark.parametrize(("whole", "real"), list(zip(INTEGERS, FLOATS * 2, strict=True)))
def test_numpy_numbers_mean_what_pythons_do(method, whole, real):
    def counted(whole, real, flag):
        exact = ExactOptions(
            cache_delta=real("0.001"),
            hash_bits=whole(100),
            memory=whole(100),
            restart_after=whole(3),
            edr=flag(True),
        )
        result = count(
            chain(24)[0],
            method=method,
            epsilon=real("0.8"),
            delta=real("0.3"),
            seed=whole(127),
            jobs=whole(1),
            time_limit=real("600"),
            preprocess=flag(False),
            hashing=HashingOptions(cut=whole(9)),
            exact=exact,
        )
        return repr({**vars(result), "seconds": 0})

    assert counted(whole, real, np.bool_) == counted(int, float, bool)
    assert solve(Formula([[1]]), time_limit=real("600")) == [1]
    assert repr(External(package="ganak", memory_limit=whole(100)).memory_limit) == "100.0"


@pytest.mark.parametrize(
    "options", [{"seed": 1.5}, {"jobs": np.ones(2)}, {"delta": "x"}, {"time_limit": np.nan}]
)
def test_other_values_are_refused_by_name(options):
    with pytest.raises(BarbetError, match=next(iter(options))):
        count(Formula([[1]]), **options)
