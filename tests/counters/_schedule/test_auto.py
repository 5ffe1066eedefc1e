import os
import signal
import threading
import time

import pytest

from cnftools import Formula
from cnftools._runtime.budget import check_time
from cnftools._runtime.child import Child
from corpora.forcing import AT_ONCE, EXACT_RIVALS, amended
from counters import Interrupted, count
from counters._engines.hashing.rounds import Rounds
from counters._engines.hashing.schemes import Rounding
from counters._engines.search.counter import ExactCounter
from counters._schedule.rows import Share
from tests.counters._engines.hashing.test_guarantees import chain

NO_RIVALS = dict.fromkeys(["brief search", *EXACT_RIVALS])


@pytest.fixture
def no_head_start():
    with amended({"hashing": {"share": Share(1, 1.5)}}, one_core_steps=0):
        yield


@pytest.fixture
def exact_never_ends():
    with amended(NO_RIVALS | {"search": None}, one_core_steps=0):
        yield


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
def test_jobs_change_no_estimate(delta, exact_never_ends):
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
    monkeypatch.setattr(Rounds, "__call__", failure)
    formula, models = chain(30)
    with amended(NO_RIVALS | {"hashing": AT_ONCE}):
        result = count(formula, jobs=2, preprocess=False)
    assert (result.value, result.exact) == (models, True)


@pytest.mark.filterwarnings("ignore:a round failed")
@pytest.mark.parametrize("failure", [_run_out_of_memory, _get_killed])
def test_finished_rounds_outlive_a_failed_one(failure, exact_never_ends, monkeypatch):
    run_round = Rounds.__call__
    monkeypatch.setattr(Rounds, "__call__", lambda self, i: failure() if i else run_round(self, i))
    result = count(chain(30)[0], preprocess=False)
    assert (result.rounds, round(result.delta, 2)) == (1, 0.83)


def test_ctrl_c_during_the_grace_keeps_the_estimate(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(ExactCounter, "run", interrupt)
    with amended(NO_RIVALS | {"hashing": AT_ONCE}), pytest.raises(Interrupted) as stop:
        count(chain(30)[0], preprocess=False)
    assert stop.value.count.rounds == 3


def test_ctrl_c_gives_the_estimate_so_far_after_hashing_took_all_cores(
    exact_never_ends, monkeypatch
):
    parent, run_round, has_one = os.getpid(), Rounds.__call__, threading.Event()

    def interrupting(self, index):
        if index == 1:
            has_one.wait(60)
            time.sleep(0.1)
            os.kill(parent, signal.SIGINT)
        while index:
            time.sleep(0.01)
            check_time()
        result = run_round(self, index)
        has_one.set()
        return result

    monkeypatch.setattr(Rounds, "__call__", interrupting)
    with pytest.raises(Interrupted) as stop:
        count(chain(30)[0], jobs=2, preprocess=False)
    assert stop.value.count.rounds == 1
