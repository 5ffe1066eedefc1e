"""Amends the scheduler's table, so that small formulas take the paths of a long count."""

import contextlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any
from unittest import mock

from cnftools import Formula
from counters import Count, count
from counters._account import Listener, Standing, listening
from counters._engines.search import counter
from counters._schedule.race import Race
from counters._schedule.rows import Lineup, Share, Steps

Changes = Mapping[str, Mapping[str, Any] | None]
Forcing = contextlib.AbstractContextManager[None]

EXACT_RIVALS = ("listing", "bulk listing", "simulation", "frontier", "tree")
NO_BRIEF_SEARCH: Changes = dict.fromkeys(["brief search", "brief recording", "brief cdcl"])
AT_ONCE = {"start": Steps(0), "share": Share(10**15, 0), "dim_share": None, "behind": ""}
_TINY_CUBES = {
    "youth": 40,
    "youth_with_restart": 40,
    "between_looks": 20,
    "between_chores": 20,
    "worth_sharing": 0,
    "worth_saving": 0,
    "stints": (100, 300),
}

_START_RACE = Race.__init__
_amendments: list[tuple[Changes, dict[str, Any]]] = []  # the innermost is last, and so wins


@contextlib.contextmanager
def amended(changes: Changes, **fields: Any) -> Iterator[None]:
    """New fields for the rows of these names, or None to drop them, in every thread's races.

    `fields` are those of every lineup.
    """
    _amendments.append((changes, fields))
    try:
        with mock.patch.object(Race, "__init__", _start_amended):
            yield
    finally:
        _amendments.pop()


def _start_amended(race: Race, lineup: Lineup, *arguments: Any, **keywords: Any) -> None:
    for changes, fields in _amendments:
        rows = (
            row._replace(**{**new, "tuning": {**row.tuning, **new.get("tuning", {})}})
            for row in lineup.rows
            if (new := changes.get(row.name, {})) is not None
        )
        lineup = lineup._replace(rows=tuple(rows), **fields)
    _START_RACE(race, lineup, *arguments, **keywords)


def without(*names: str) -> Forcing:
    return amended(dict.fromkeys(names))


def tiny_cubes() -> Forcing:
    """Cubes are cut every few steps, and the search has no rival."""
    search = {"search": {"turn": 40, "tuning": _TINY_CUBES}}
    return amended({**NO_BRIEF_SEARCH, **dict.fromkeys(EXACT_RIVALS), **search}, one_core_steps=0)


def eager(rival: str, **fields: Any) -> Forcing:
    """The rival has every step that it can use before the search has any, and no other runs."""
    own = {**AT_ONCE, "sight": Share(10**15, 0), **fields}
    return amended({**NO_BRIEF_SEARCH, **dict.fromkeys(EXACT_RIVALS), rival: own})


def eager_frontier() -> Forcing:
    """In small slices, with a trial of a second order."""
    return eager("frontier", turn=50, sight=None, tuning={"trial_steps": 500, "most_plans": 2})


def eager_tree(small_pairs: int = 4, piece_pairs: int = 16, *, recording: bool = False) -> Forcing:
    """With tables of a few rows taken for large ones, in pieces, and paused often."""
    tiny = {"small_pairs": small_pairs, "piece_pairs": piece_pairs, "stint": 300}
    return eager("tree recording" if recording else "tree", turn=5000, tuning=tiny)


@contextlib.contextmanager
def skipped_splits() -> Iterator[None]:
    """A search starts as if splits had long been of no use."""
    with without("brief search"), mock.patch.object(counter, "_FIRST_SPLITTING_CREDIT", -(10**9)):
        yield


@contextlib.contextmanager
def following_cubes(listener: Callable[[float], None]) -> Iterator[None]:
    """It is told the share that is done, after each turn of a search that is in cubes."""

    def on_turn(standing: Standing) -> None:
        if standing.name == "search" and standing.share_done is not None and not standing.end:
            listener(standing.share_done)

    with listening(Listener(on_turn)):
        yield


class _Killed(BaseException):
    pass


def count_until(turns: int, formula: Formula, **keywords: Any) -> Count | None:
    """None if it was stopped after so many turns in cubes."""
    left = iter(range(turns))

    def listener(_: float) -> None:
        if next(left, None) is None:
            raise _Killed

    with contextlib.suppress(_Killed), following_cubes(listener):
        return count(formula, **keywords)
    return None
