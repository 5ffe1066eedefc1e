"""A formula on its way through passes, with a report on each step."""

import time
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from cnftools._formula.formula import Formula, counted_variables, has_empty_clause, literal_count
from cnftools._formula.standing import narrowed
from cnftools._formula.variables import used_mask
from cnftools._runtime.budget import seconds_left

Observer = Callable[[str, Formula, float], None]  # a pass's name, its result, and its seconds
_SMALL = 2000  # literals: below this, any pass is cheap enough to repeat
# A search's share of its full budget starts in proportion to the formula, and follows its gains.
_LEAST_FIRST_SHARE, _LITERALS_FOR_FULL_SHARE = 0.15, 20_000
_RAISE, _CUT = 3, 0.5


def size_of(formula: Formula) -> int:
    """In clauses, with each XOR as the clauses it would become."""
    return len(formula.clauses) + int(np.maximum(2, 4 * (formula.xors.lengths() - 2)).sum())


def support_size(formula: Formula) -> int:
    return int(used_mask(formula)[counted_variables(formula)].sum())


def _measures(formula: Formula) -> tuple[int, int, int]:
    return literal_count(formula), int(used_mask(formula).sum()), support_size(formula)


class Stages:
    def __init__(
        self,
        formula: Formula,
        observer: Observer | None,
        effort: float = 1,
        done: Collection[str] = (),
    ) -> None:
        """`done` names the parts of a preset that the formula has been through."""
        self.formula, self._observer, self.effort, self._done = formula, observer, effort, done
        self._shares: dict[str, float] = {}
        self._fruitless_at: dict[str, int] = {}

    def unless_done(self, part: Callable[["Stages"], None]) -> None:
        if part.__name__ not in self._done:
            part(self)

    def run(
        self, function: Callable[..., Formula], *arguments: Any, name: str = "", **options: Any
    ) -> None:
        """Do nothing once the time is up."""
        if seconds_left() > 0:
            start, name = time.perf_counter(), name or function.__name__
            self.formula = narrowed(function(self.formula, *arguments, **options), name)
            if self._observer:
                self._observer(name, self.formula, time.perf_counter() - start)

    def attempt(
        self, function: Callable[..., Formula], *arguments: Any, name: str = "", **options: Any
    ) -> bool | None:
        """Run a costly pass, unless it did nothing for a formula of about this size.

        Return whether it gained, or None if it was not run.
        """
        before, name = _measures(self.formula), name or function.__name__
        failed_at = self._fruitless_at.get(name)
        if self.is_done() or failed_at == before[0]:
            return None
        if failed_at is not None and before[0] > max(_SMALL, 0.7 * failed_at):
            return None
        self.run(function, *arguments, name=name, **options)
        self._fruitless_at.pop(name, None)
        if all(
            now > 0.99 * then for now, then in zip(_measures(self.formula), before, strict=True)
        ):
            self._fruitless_at[name] = before[0]
        return name not in self._fruitless_at

    def search(
        self, function: Callable[..., Formula], name: str = "", first_share: float = 0
    ) -> None:
        """Attempt a pass that takes an `effort`: more if it gained last time, and else less."""
        name = name or function.__name__
        by_size = max(literal_count(self.formula) / _LITERALS_FOR_FULL_SHARE, _LEAST_FIRST_SHARE)
        share = min(self._shares.get(name, first_share or by_size), 1)
        gained = self.attempt(function, name=name, effort=self.effort * share)
        if gained is not None:
            self._shares[name] = share * (_RAISE if gained else _CUT)

    def go_back_to(self, earlier: Formula) -> None:
        """Even once the time is up."""
        if earlier is not self.formula:
            self.formula = earlier
            if self._observer:
                self._observer("undo", earlier, 0)

    def is_done(self) -> bool:
        formula = self.formula
        only_units = len(formula.clauses) == literal_count(formula)
        return only_units or has_empty_clause(formula) or seconds_left() <= 0
