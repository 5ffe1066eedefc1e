"""A formula on its way through passes, with a report on each step.

Searches draw on one credit of steps, and what they gain is paid back into it. So a formula that
nothing helps comes back soon, and one that keeps shrinking is searched for as long as it does.
"""

import functools
import math
import time
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np

from cnftools._formula.formula import (
    NO_VARIABLES,
    Formula,
    counted_variables,
    has_empty_clause,
    literal_count,
)
from cnftools._formula.rows import Variables
from cnftools._formula.standing import narrowed
from cnftools._formula.variables import used_mask
from cnftools._runtime.budget import metered, scaled, seconds_left
from cnftools._runtime.workers import side_by_side

Observer = Callable[[str, Formula, float], None]  # a pass's name, its result, and its seconds
Finding = Callable[[Formula], Formula]  # it holds of later stages too, until they are renumbered

_SMALL = 2000  # literals: below this, any pass is cheap enough to repeat
# A search's share of its full budget starts in proportion to the formula, and follows its gains.
_LEAST_FIRST_SHARE, _LITERALS_FOR_FULL_SHARE = 0.15, 20_000
_RAISE, _CUT = 3, 0.5
_FIRST_CREDIT = 80_000_000
_REFUND = 250_000_000  # for dividing the literals, the variables or the support by e
_STEPS_A_LITERAL = 4  # to load and write back, which no budget counts
_DEEPER = 4


class Search(NamedTuple):
    name: str
    find: Callable[[Formula, float], Finding]  # with so much effort
    first_share: float = 0
    is_steady: bool = False  # its share does not follow its gains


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
        self.jobs = 0  # none are set for a counter, whose other cores have engines to run
        self.spare_steps = 0  # for `deepen`
        self._credit = self._granted = scaled(_FIRST_CREDIT, effort)
        self._shares: dict[str, float] = {}
        self._fruitless_at: dict[str, int] = {}
        self._model = NO_VARIABLES  # its literals, in the original's numbers

    def unless_done(self, part: Callable[["Stages"], None]) -> None:
        if part.__name__ not in self._done:
            part(self)

    def run(
        self, function: Callable[..., Formula], *arguments: Any, name: str = "", **options: Any
    ) -> None:
        """Do nothing once the time is up."""
        if seconds_left() > 0:
            start = time.perf_counter()
            result = function(self.formula, *arguments, **options)
            self._reach(result, name or function.__name__, time.perf_counter() - start)

    def _reach(self, result: Formula, name: str, seconds: float) -> None:
        self.formula = narrowed(result, name)
        if self._observer:
            self._observer(name, self.formula, seconds)

    def attempt(self, function: Callable[..., Formula], *arguments: Any, name: str = "") -> None:
        """Run a costly pass, unless it did nothing for a formula of about this size."""

        def find(formula: Formula, _: float) -> Finding:
            return _giving(function(formula, *arguments))

        self.search_together(Search(name or function.__name__, find))

    def search(self, function: Callable[..., Formula]) -> None:
        """Attempt a pass that takes an `effort`: more if it gained last time, and else less."""

        def find(formula: Formula, effort: float) -> Finding:
            return _giving(function(formula, effort=effort))

        self.search_together(Search(function.__name__, find))

    def search_together(self, *searches: Search) -> None:
        """All look at the formula as it is now, so the result is the same on any cores."""
        due = [search for search in searches if self._is_due(search.name)]
        calls = [functools.partial(self._find, search) for search in due]
        for search, (finding, steps, seconds) in zip(
            due, side_by_side(calls, self.jobs), strict=True
        ):
            before, start = _measures(self.formula), time.perf_counter()
            self._reach(finding(self.formula), search.name, seconds + time.perf_counter() - start)
            self._judge(search, before, steps)

    def _is_due(self, name: str) -> bool:
        failed_at, size = self._fruitless_at.get(name), literal_count(self.formula)
        if self.is_done() or not self.has_credit() or failed_at == size:
            return False
        return failed_at is None or size <= max(_SMALL, 0.7 * failed_at)

    def _share_of(self, search: Search) -> float:
        by_size = max(literal_count(self.formula) / _LITERALS_FOR_FULL_SHARE, _LEAST_FIRST_SHARE)
        if search.is_steady:
            return search.first_share
        return min(self._shares.get(search.name, search.first_share or by_size), 1)

    def _find(self, search: Search) -> tuple[Finding, int, float]:
        start, share = time.perf_counter(), self._share_of(search)
        self._shares[search.name] = share
        with metered() as steps:
            finding = search.find(self.formula, self.effort * share)
            return finding, steps(), time.perf_counter() - start

    def _judge(self, search: Search, before: tuple[int, int, int], steps: int) -> None:
        ratios = [
            (now + 1) / (then + 1)
            for now, then in zip(_measures(self.formula), before, strict=True)
        ]
        refund = scaled(_REFUND, self.effort) * -math.log(min(math.prod(ratios), 1))
        self._credit += int(refund) - steps - _STEPS_A_LITERAL * before[0]
        has_gained = min(ratios) <= 0.99
        self._shares[search.name] *= _RAISE if has_gained else _CUT
        self._fruitless_at.pop(search.name, None)
        if not has_gained:
            self._fruitless_at[search.name] = before[0]

    def has_credit(self) -> bool:
        return self._credit > 0

    def deepen(self, most_steps: float) -> bool:
        """Start afresh with more effort and credit, if the spare steps and these allow it."""
        granted = _DEEPER * self._granted
        if self.is_done() or not 0 < granted <= min(self.spare_steps, most_steps):
            return False
        self.spare_steps -= granted
        self._credit = self._granted = granted
        self.effort *= _DEEPER
        self._shares.clear()
        self._fruitless_at.clear()
        return True

    def note_model(self, literals: Variables) -> None:
        if len(literals):
            origins = self.formula.origins[np.abs(literals) - 1] * np.sign(literals)
            self._model = origins[origins != 0]

    def hint(self) -> Variables:
        """What is left of the last model that a search found, to spare the next one the trouble."""
        origins = self.formula.origins
        signs = np.isin(origins, self._model).astype(np.int32) - np.isin(-origins, self._model)
        return np.asarray((np.arange(1, len(signs) + 1) * signs)[signs != 0], np.int32)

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


def _giving(result: Formula) -> Finding:
    return lambda _: result
