import os
import signal
import time

import pytest

from cnftools import Formula
from cnftools._budget import check_time
from cnftools._child import Child
from counters import Interrupted, _race, count
from counters._exact.counter import ExactCounter
from counters._exactly import Portfolio
from counters._hashing import estimate as _hashing
from counters._hashing.schemes import Rounding
from tests.counters._hashing.test_guarantees import chain


@pytest.fixture
def no_head_start(monkeypatch):
    monkeypatch.setattr(_race, "_HEAD_START", 1)


@pytest.fixture
def exact_never_ends(monkeypatch):
    monkeypatch.setattr(Portfolio, "run", lambda *_: time.sleep(0.01))
    monkeypatch.setattr(Portfolio, "first_attempt", lambda _: None)
    monkeypatch.setattr(Portfolio, "prepare", lambda _: None)


@pytest.mark.parametrize("jobs", [1, 2, 3])
def test_the_estimate_stands_when_the_exact_counter_is_far_behind(jobs, exact_never_ends):
    formula, models = chain(30)
    result = count(formula, jobs=jobs, preprocess=False)
    assert (result.exact, result.method) == (False, "approx")
    assert models / 1.8 <= result.value <= models * 1.8


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_exact_count_stands_when_hashing_is_hopeless(jobs, no_head_start):
    formula, models = chain(2000)
    result = count(formula, jobs=jobs, preprocess=False)
    assert (result.value, result.exact, result.method) == (models, True, "exact")


def test_a_search_that_ran_out_of_memory_is_never_resumed(no_head_start, monkeypatch):
    new_state = ExactCounter._new_state

    def cramped(self):
        state = new_state(self)
        state.stack_capacity = 500
        return state

    monkeypatch.setattr(ExactCounter, "_new_state", cramped)
    formula, models = Formula([range(1, 91), range(2, 92)]), 2**91 - 3
    result = count(formula, preprocess=False)
    assert not result.exact
    assert models / 1.8 <= result.value <= models * 1.8


@pytest.mark.parametrize("delta", [0.2, 0.01])
def test_jobs_change_no_estimate(delta, exact_never_ends, monkeypatch):
    monkeypatch.setattr(_hashing, "_WORTH_THREADS", 0)
    formula, models = chain(30)
    results = [count(formula, jobs=jobs, delta=delta) for jobs in (1, 2, 3, 8)]
    [(value, rounds)] = {(result.value, result.rounds) for result in results}
    assert rounds == Rounding(0.8, delta, 30).rounds
    assert models / 1.8 <= value <= models * 1.8


def _run_out_of_memory(*_, **__):
    raise MemoryError


def _get_killed(*_, **__):
    Child("signal").call("raise_signal", signal.SIGKILL)


@pytest.mark.parametrize("failure", [_run_out_of_memory, _get_killed])
def test_the_exact_counter_goes_on_when_hashing_fails(failure, monkeypatch):
    run = Portfolio.run
    monkeypatch.setattr(Portfolio, "run", lambda self, *steps: None if steps else run(self))
    monkeypatch.setattr(_race, "estimate", failure)
    formula, models = chain(30)
    result = count(formula, jobs=2, preprocess=False)
    assert (result.value, result.exact) == (models, True)


@pytest.mark.filterwarnings("ignore:a round failed")
@pytest.mark.parametrize("failure", [_run_out_of_memory, _get_killed])
def test_finished_rounds_outlive_a_failed_one(failure, exact_never_ends, monkeypatch):
    run_round = _hashing.Rounds.__call__
    monkeypatch.setattr(_hashing, "_WORTH_THREADS", 0)
    monkeypatch.setattr(
        _hashing.Rounds, "__call__", lambda self, i: failure() if i else run_round(self, i)
    )
    result = count(chain(30)[0], jobs=2, preprocess=False)
    assert (result.rounds, round(result.delta, 2)) == (1, 0.83)


def test_ctrl_c_during_the_grace_keeps_the_estimate(monkeypatch):
    def run(_, *steps):
        if not steps:
            raise KeyboardInterrupt
        time.sleep(0.01)

    monkeypatch.setattr(Portfolio, "run", run)
    with pytest.raises(Interrupted) as stop:
        count(chain(30)[0], preprocess=False)
    assert stop.value.count.rounds == 3


def test_ctrl_c_gives_the_estimate_so_far_after_hashing_took_all_cores(
    exact_never_ends, monkeypatch
):
    parent, run_round = os.getpid(), _hashing.Rounds.__call__

    def interrupting(self, index):
        if index == 1:
            time.sleep(0.1)
            os.kill(parent, signal.SIGINT)
        while index:
            time.sleep(0.01)
            check_time()
        return run_round(self, index)

    monkeypatch.setattr(_hashing.Rounds, "__call__", interrupting)
    with pytest.raises(Interrupted) as stop:
        count(chain(30)[0], jobs=2, preprocess=False)
    assert stop.value.count.rounds == 1
