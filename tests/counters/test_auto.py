import time

import pytest

from cnftools import Formula
from counters import _auto, count
from counters._exact.counter import ExactCounter
from tests.counters.test_guarantees import chain


@pytest.fixture
def no_head_start(monkeypatch):
    monkeypatch.setattr(_auto, "_HEAD_START", 1)


@pytest.mark.parametrize("jobs", [1, 2, 3])
def test_the_estimate_stands_when_the_exact_counter_is_far_behind(jobs, monkeypatch):
    monkeypatch.setattr(ExactCounter, "run", lambda *_: time.sleep(0.01))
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
    formula, models = Formula([range(1, 61), range(2, 62)]), 2**61 - 3
    result = count(formula, preprocess=False)
    assert not result.exact
    assert models / 1.8 <= result.value <= models * 1.8
