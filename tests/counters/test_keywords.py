"""The library takes its commands' options, and answers by name."""

import copy
import inspect
import pickle
import sys

import pytest

import counters
from barbet._cli.group import barbet
from cnftools import BarbetError, Formula
from counters import ExactOptions, External, count, marginals, models, sample
from counters._options import GROUPED

WEATHER = Formula([[1, 2], [-1, 3]], names={1: "rain", 2: "sun", 3: "wet"})
READING = {"relaxed", "outputs", "mux"}
PRINTING = {"output", "json", "names", "csv", "verbose"}
ONLY_PRINTING_IN = {"solve": {"show", "core"}}  # `core` is a function of its own


@pytest.mark.parametrize("name", ["count", "solve", "sample", "models", "marginals", "compile"])
def test_each_option_is_a_keyword(name):
    options = (each for each in barbet.get_command(None, name).params if each.name != "file")
    flags = {max(each.opts, key=len).lstrip("-").replace("-", "_") for each in options}
    keywords = {*inspect.signature(getattr(counters, name)).parameters}
    keywords |= {*GROUPED} if name == "count" else set()
    missing = flags - {keyword.rstrip("_") for keyword in keywords}
    assert missing <= READING | PRINTING | ONLY_PRINTING_IN.get(name, set())


def test_show_replaces_the_projection():
    assert [count(WEATHER, show=show).value for show in (None, "rain wet", [2], [])] == [4, 3, 2, 1]
    assert sorted(models(WEATHER, show=["rain"])) == [[-1], [1]]
    assert {len(each) for each in sample(WEATHER, 5, show="1-2")} == {2}
    assert marginals(WEATHER, show="rain").shares == {1: 0.5}
    assert counters.compile(WEATHER, show="rain wet").count().value == 3


def test_compile_can_ignore_weights():
    weighted = Formula([[1, 2]], weights={1: 0.25})
    assert counters.compile(weighted, ignore_weights=True).count().value == 3


def test_switches_reach_their_groups(monkeypatch):
    seen, counted = [], counters._count._counted
    monkeypatch.setattr(counters._count, "_counted", lambda *a: seen.append(a[1]) or counted(*a))
    exact = ExactOptions(edr=True, memory=5)
    assert count(WEATHER, exact=exact, memory=50, oracle="cms", cut=5).value == 4
    assert seen[0].exact == ExactOptions(edr=True, memory=50)
    assert seen[0].hashing == counters.HashingOptions(oracle="cms", cut=5)
    command = [sys.executable, "-c", "print('s mc 4')"]
    count(WEATHER, with_command=command, to="ind", memory_limit=4000)
    assert seen[1].external == External(command=command, to="ind", memory_limit=4000)


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"memroy": 5}, TypeError, "unexpected keyword argument 'memroy'"),
        ({"memory": -1}, BarbetError, "memory must be"),
        ({"oracle": "minisat"}, BarbetError, "unknown oracle"),
        ({"memory_limit": 100}, BarbetError, "external counters"),
        ({"to": "ind"}, BarbetError, "external counters"),
        ({"with_": "ganak", "method": "exact"}, BarbetError, "only one of"),
        ({"with_": "ganak", "with_command": "d4 {}"}, BarbetError, "only one of"),
    ],
)
def test_what_does_not_fit_is_refused(keywords, error, message):
    with pytest.raises(error, match=message):
        count(WEATHER, **keywords)


def test_marginals_go_by_name_too():
    exact = marginals(WEATHER, counts=True)
    for result in exact, counters.compile(WEATHER).marginals(counts=True):
        for each in result, pickle.loads(pickle.dumps(result)), copy.deepcopy(result):
            assert (each.shares["wet"], each.counts["wet"], each.shares.get("rain")) == (
                0.75,
                3,
                0.5,
            )
            assert (each, each.counts) == (exact, {1: 2, 2: 3, 3: 3})
    estimate = marginals(WEATHER, method="samples", samples=50).shares
    assert estimate["sun"] == estimate[2]


def test_a_name_with_no_one_share_is_no_key():
    names = {1: "twin", 2: "twin", -3: "dry", 4: "hidden"}
    shares = marginals(Formula([[1, 2, 3, 4]], names=names, projection=[1, 2, 3])).shares
    for key in "twin", "dry", "hidden", "snow", 4:
        assert key not in shares
        with pytest.raises(KeyError):
            shares[key]
