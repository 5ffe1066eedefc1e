"""The loop, with stand-ins for engines."""

import collections
import sys
import threading
import time
import types

import pytest

from cnftools import Formula
from cnftools._runtime.budget import UNLIMITED, check_time, time_limit
from counters import Count, Interrupted
from counters._engines.engine import Engine
from counters._options import Request
from counters._schedule.race import Race
from counters._schedule.rows import Lineup, Role, Row, Share, Steps

FORMULA = Formula([[1, 2]])
PARTIAL = Count(value=3, exact=False, satisfiable=True, delta=0.4, engine="hashing")


class Dummy(Engine):
    """It answers with its name after `needs` steps, or raises `error` then."""

    def __init__(self, formula, request, *, log, name, needs=UNLIMITED, error=None, **traits):
        self.log, self.name, self.needs, self.error, self.spent = log, name, needs, error, 0
        vars(self).update({"knows": False, "partial": None, "during": lambda: None} | traits)

    def advance(self, steps):
        self.during()
        self.spent += steps
        self.log[self.name] += steps
        if self.spent >= self.needs and self.error:
            raise self.error
        if self.spent >= self.needs:
            self.answer = getattr(self, "result", self.name)
        return steps

    def estimate(self):
        return self.needs if self.knows else UNLIMITED

    def so_far(self):
        return self.partial

    def close(self):
        self.log[f"closed {self.name}"] += 1


@pytest.fixture
def log(monkeypatch):
    monkeypatch.setitem(sys.modules, "counters._engines.dummy", types.SimpleNamespace(Dummy=Dummy))
    return collections.Counter()


def row(name, role=Role.LEAD, on="given", **given):
    fields = {key: given.pop(key) for key in [*given] if key in Row._fields}
    tuning = {"name": name, **given}
    return Row(name, "dummy.Dummy", on, role, turn=10, tuning=tuning, takes=("log",), **fields)


def run(log, *rows, jobs=1, **fields):
    return Race(Lineup(rows, **fields), {"given": FORMULA}, Request(jobs=jobs), log=log).run()


def test_rivals_get_their_head_starts_and_shares(log):
    rows = (
        row("lead", needs=10_000),
        row("steady", Role.RIVAL, share=Share(500, 1 / 4)),
        row("fading", Role.RIVAL, share=Share(0, 1, 1000, 1 / 10)),
        row("dim", Role.RIVAL, share=Share(0, 1), dim_share=Share(0, 1 / 10), is_promising=False),
        row("late", Role.RIVAL, share=Share(0, 1), start=Steps(20_000)),
        row("brief", Role.RIVAL, share=Share(0, 1), most=Steps(100, 50)),
    )
    assert run(log, *rows) == "lead"
    spent = [log[each.name] for each in rows]
    assert spent == pytest.approx([10_000, 3000, 1900, 1000, 0, 200], abs=10)
    assert [log[f"closed {each.name}"] for each in rows] == [1, 1, 1, 1, 0, 1]


def test_an_end_in_sight_goes_before_the_lead(log):
    rival = row("rival", Role.RIVAL, share=Share(1, 0), sight=Share(0, 4), needs=4000, knows=True)
    assert run(log, row("lead"), rival) == "rival"
    assert log["lead"] == 1000


def test_leads_run_in_order_and_hand_on_their_formulas(log):
    rows = (
        row("brief", most=Steps(50)),
        row("passes", gives="small", needs=100, result=Formula([[1]])),
        row("last", on="small", needs=200),
        row("rival", Role.RIVAL, behind="small", share=Share(0, 1)),
    )
    assert run(log, *rows) == "last"
    assert [log[each.name] for each in rows] == [50, 100, 200, 190]


@pytest.mark.parametrize("jobs", [1, 3])
def test_an_engine_that_fails_is_never_resumed(log, jobs):
    failing = {"needs": 20, "error": MemoryError("too large")}
    rival = row("rival", Role.RIVAL, share=Share(10**6, 0), **failing)
    heir = row("heir", Role.HEIR, needs=5000)
    assert run(log, row("lead", **failing), rival, heir, jobs=jobs, one_core_steps=50) == "heir"
    assert (log["lead"], log["rival"]) == (20, 20)
    with pytest.raises(MemoryError, match="too large"):
        run(log, row("lead", **failing), row("rival", Role.RIVAL), jobs=jobs, one_core_steps=0)
    assert run(log, row("lead", **failing), may_fail=True) is None


@pytest.mark.parametrize(("grace", "winner"), [(1 / 10, "estimate"), (1 / 2, "lead")])
def test_an_estimate_waits_for_its_grace(log, grace, winner):
    traits = {"needs": 1000, "knows": True, "is_estimate": True}
    estimate = row("estimate", Role.HEIR, share=Share(1000, 0), grace=Share(0, grace), **traits)
    assert run(log, row("lead", needs=300), estimate) == winner


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_stopped_race_has_the_answer_so_far(log, jobs):
    dropped = row("rival", Role.RIVAL, share=Share(100, 0), most=Steps(20), partial=PARTIAL)
    with time_limit(0.05):
        assert run(log, row("lead"), dropped, jobs=jobs, one_core_steps=50) == PARTIAL
    with time_limit(0.01), pytest.raises(TimeoutError):
        run(log, row("lead"), jobs=jobs, one_core_steps=0)
    with pytest.raises(Interrupted) as stop:
        interrupted = row("lead", needs=100, error=KeyboardInterrupt())
        run(log, interrupted, dropped, jobs=jobs, one_core_steps=50)
    assert stop.value.count == PARTIAL


def test_an_engine_has_as_many_cores_as_seats(log):
    meeting, threads = threading.Barrier(3, timeout=60), set()

    def meet():
        if threading.get_ident() not in threads:
            threads.add(threading.get_ident())
            meeting.wait()

    lead = row("lead", needs=30, seats=3, during=meet)
    assert run(log, lead, jobs=3, one_core_steps=0) == "lead"
    assert len(threads) == 3


def test_an_answer_on_an_idle_core_cuts_the_leads_turn_short(log):
    def never_end():
        while True:
            check_time()
            time.sleep(0.001)

    rows = row("lead", during=never_end), row("rival", Role.RIVAL, needs=1000)
    with time_limit(60):
        assert run(log, *rows, jobs=2, one_core_steps=0) == "rival"
    assert log["closed lead"] == 1


def test_a_repeatable_race_has_one_winner_whatever_the_jobs(log):
    rows = row("lead", needs=1000), row("heir", Role.HEIR, share=Share(0, 1 / 2), needs=510)
    for jobs in 1, 2, 4:
        log.clear()
        assert run(log, *rows, jobs=jobs, one_core_steps=0, is_repeatable=True) == "lead"
        assert log["heir"] == 500


def test_a_fault_on_another_core_is_raised(log):
    with pytest.raises(ZeroDivisionError):
        faulty = row("rival", Role.RIVAL, needs=10, error=ZeroDivisionError())
        run(log, row("lead"), faulty, jobs=2, one_core_steps=0)


def test_ctrl_c_never_passes_on_an_exact_count_that_may_be_of_a_part(log):
    def interrupt():
        raise KeyboardInterrupt

    part = Count(value=7, exact=True, satisfiable=True, engine="search")
    with pytest.raises(KeyboardInterrupt) as stop:
        run(log, row("lead", needs=10, result=part, close=interrupt))
    assert not isinstance(stop.value, Interrupted)


def test_a_rivals_weak_estimate_waits_and_a_needed_engines_failure_does_not(log):
    failing = {"share": Share(100, 0), "needs": 20, "error": MemoryError()}
    rival = row("rival", Role.RIVAL, partial=PARTIAL, **failing)
    assert run(log, row("lead", needs=1000), rival) == "lead"
    with pytest.raises(MemoryError):
        run(log, row("lead", needs=1000), row("heir", Role.HEIR, is_needed=True, **failing))
