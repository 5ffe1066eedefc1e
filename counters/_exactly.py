"""The exact method: component search, with listing and simulation taking turns beside it."""

import contextlib
import dataclasses
import functools
from typing import TYPE_CHECKING

from cnftools._budget import UNLIMITED, seconds_left, time_limit
from cnftools._formula.formula import Formula, literal_count
from counters._exact.counter import ExactCounter
from counters._options import Request
from counters._preparation import prepared
from counters._result import Count
from preprocess._passes.support import with_support
from preprocess._pipeline import is_preprocessed
from preprocess._presets import reduce_circuit, tidy_circuit
from preprocess._stages import Stages

if TYPE_CHECKING:
    from counters._rivals import Rivals
    from counters._simulation.leaves import Leaves

_EARLY_STEPS, _EARLY_STEPS_A_LITERAL, _MOST_EARLY_LITERALS = 1_000_000, 100, 300_000
_SLICE, _STEPS_BEFORE_LEAVES = 2_000_000, 20_000_000


def count_exactly(formula: Formula, request: Request) -> Count:
    counter = Portfolio(formula, request)
    result = counter.first_attempt() or counter.prepare() or counter.run()
    assert result is not None  # only the clock can end a run with no limit on steps
    return result


class Portfolio:
    """Call `first_attempt`, `prepare` and `run` in turn, until one returns the count."""

    def __init__(self, formula: Formula, request: Request) -> None:
        self._circuit = self.formula = formula
        self._request = request
        self._search: ExactCounter | None = None

    @functools.cached_property
    def _rivals(self) -> "Rivals":
        from counters._rivals import Rivals  # which most small formulas never need

        return Rivals(self._circuit, self.formula, self._request.jobs)

    @functools.cached_property
    def _leaves(self) -> "Leaves":
        from counters._simulation.leaves import Leaves

        assert self._search
        return Leaves(self._search, self._request.jobs)

    def first_attempt(self) -> Count | None:
        """Many formulas are easy after the cheap passes, and would only wait for costly ones."""
        request = self._request
        if is_preprocessed(self.formula):
            return None
        if not request.preprocess:
            self.formula = with_support(self.formula, 1) if request.exact.support else self.formula
            return None
        stages = Stages(self.formula, None)
        with time_limit(seconds_left() / 2):
            tidy_circuit(stages)
            self._circuit = stages.formula
            reduce_circuit(stages)
        self.formula = stages.formula
        literals = min(literal_count(self.formula), _MOST_EARLY_LITERALS)
        steps = _EARLY_STEPS + _EARLY_STEPS_A_LITERAL * literals
        with contextlib.suppress(MemoryError):
            counter = ExactCounter(self.formula, request.exact, request.seed, is_brief=True)
            return counter.run(steps) or self._labelled(self._rivals.finish_turn(steps))
        return None

    def prepare(self) -> Count | None:
        request = self._request
        with self._rivals.between_passes() as take_turn:
            formula = prepared(self.formula, "exact", request, take_turn)
            self._search = ExactCounter(formula, request.exact, request.seed)
        return self._labelled(self._rivals.count)

    def run(self, steps: int = UNLIMITED) -> Count | None:
        """Go on for so many steps of the search. Raises `TimeoutError` when the time is up."""
        if not self._search:
            raise MemoryError("the exact counter ran out of memory")
        for done in range(0, steps, _SLICE):
            turn = 0
            if not self._search.steps or not self._rivals.is_simulating():
                if result := self._search.run(turn := min(_SLICE, steps - done)):
                    return result
                if self._search.steps > _STEPS_BEFORE_LEAVES:
                    self._leaves.simulate_if_cheaper()
            if result := self._rivals.keep_up(turn):
                return self._labelled(result)
        return None

    def _labelled(self, result: Count | None) -> Count | None:
        return result and dataclasses.replace(result, method="exact")
