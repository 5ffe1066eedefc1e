"""The terms of the table. Every amount is in steps."""

import enum
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from cnftools._formula.formula import Formula, literal_count
from cnftools._runtime.budget import UNLIMITED
from counters._options import Request


class Role(enum.Enum):
    LEAD = enum.auto()  # the leads run one after another, and their steps are the clock
    RIVAL = enum.auto()  # it runs while it is behind its share of the clock, or on an idle core
    HEIR = enum.auto()  # a rival that has a core of its own, and leads once no lead is left


class Steps(NamedTuple):
    """So many, and more for each literal of the formula."""

    fixed: int
    a_literal: int = 0
    most_literals: int = UNLIMITED

    def on(self, formula: Formula) -> int:
        return self.fixed + self.a_literal * min(literal_count(formula), self.most_literals)


class Share(NamedTuple):
    """A head start, and so many steps for each of the clock's, at a `late` rate past `until`."""

    head_start: int
    rate: float
    until: int = UNLIMITED
    late: float = 0

    def at(self, clock: int) -> float:
        early = min(clock, self.until)
        return self.head_start + self.rate * early + self.late * (clock - early)


class Row(NamedTuple):
    name: str
    engine: str  # its class within `_engines`, which is imported at its first turn
    on: str  # the name of its formula; it waits until there is one
    role: Role = Role.LEAD
    gives: str = ""  # its answer is the formula of this name, and does not end the race
    when: Callable[[Formula, Request], bool] = lambda *_: True
    start: Steps = Steps(0)  # it has no turn until the clock is here
    behind: str = ""  # its clock stands still until the formula of this name is there
    share: Share = Share(0, 0)
    dim_share: Share | None = None  # in place of that, until the engine says it is promising
    is_needed: bool = False  # its failure ends the race, though others could go on
    takes_idle_core: bool = True
    spares_passes: bool = False  # while it runs, a free core goes first to a lead's passes
    sight: Share | None = None  # it goes before all others while its estimate is within this
    grace: Share | None = None  # the race goes on for this, at its estimate, after it has answered
    turn: int = 2_000_000  # some 50 ms, which the overhead of a turn does not show in
    most: Steps = Steps(UNLIMITED)  # it is dropped after so many
    memory: float | None = None  # its part of `--memory`; a lead's part is less the rivals'
    tuning: Mapping[str, Any] = {}  # keywords for the engine
    takes: tuple[str, ...] = ()  # more keywords, which come from the race's caller if it has them


class Lineup(NamedTuple):
    """Of rows that are equally due, the first runs."""

    rows: tuple[Row, ...]
    may_fail: bool = False  # the caller has another way, if the engines run out of memory
    is_repeatable: bool = False  # one engine runs at a time, so the jobs have no say in who wins
    # Most formulas end within these, before threads would pay, and so in the same way each time.
    one_core_steps: int = 3_000_000
