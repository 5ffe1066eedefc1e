"""A row in a race: its engine once that is due, and what it has earned and spent."""

import importlib
from collections.abc import Mapping
from typing import Any

from cnftools._formula.formula import Formula
from cnftools._runtime.budget import UNLIMITED
from counters._account import Standing
from counters._engines.engine import Engine
from counters._options import Request
from counters._schedule.rows import Role, Row, Share


class Entrant:
    def __init__(self, row: Row, keywords: Mapping[str, Any]) -> None:
        self.row, self._keywords = row, keywords
        self.formula: Formula | None = None
        self.engine: Engine[Any] | None = None
        self.clock = self.spent = self.busy_cores = self._start = 0
        self.unearned = 0  # of the steps spent: those on a core that nothing else wanted
        self.most, self.seconds, self.end = UNLIMITED, 0.0, ""
        self.so_far: Any = None  # what its engine had when it was closed

    def receive(self, formula: Formula) -> None:
        self.formula = formula
        self._start, self.most = self.row.start.on(formula), self.row.most.on(formula)

    def make_engine(self, request: Request) -> None:
        module, _, name = self.row.engine.rpartition(".")
        make = getattr(importlib.import_module(f"counters._engines.{module}"), name)
        self.engine = make(self.formula, request, **self.row.tuning, **self._keywords)

    def has_seat(self) -> bool:
        is_open = not self.end and self.formula is not None and self.clock >= self._start
        return is_open and self.busy_cores < (self.engine.seats if self.engine else 1)

    def is_in_sight(self) -> bool:
        sight, engine = self.row.sight, self.engine
        if not (sight and engine and (estimate := engine.estimate()) < UNLIMITED):
            return False
        return estimate <= sight.at(self.clock + self.unearned)

    def is_due(self) -> bool:
        credit = self._share().at(self.clock) - self.spent + self.unearned
        return credit >= (self.engine.least_turn if self.engine else 1)

    def may_use_idle_core(self) -> bool:
        has_use = not self.engine or self.engine.least_turn < UNLIMITED
        return self.row.role is not Role.LEAD and self.row.takes_idle_core and has_use

    def weighed_unearned(self) -> float:
        return self.unearned / (self._share().rate or 1)

    def _share(self) -> Share:
        is_promising = self.engine and self.engine.is_promising
        return self.row.share if is_promising else self.row.dim_share or self.row.share

    def close(self) -> None:
        if engine := self.engine:
            self.engine = None
            engine.close()
            self.so_far = engine.so_far()

    def standing(self) -> Standing:
        row, engine = self.row, self.engine
        done, findings = (engine.share_done(), engine.findings()) if engine else (None, "")
        return Standing(row.name, row.on, self.spent, self.seconds, done, findings, self.end)
