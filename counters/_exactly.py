"""The exact method: component search, with its rivals taking turns beside it."""

import contextlib
import dataclasses
import functools
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from cnftools._budget import UNLIMITED, check_time, seconds_left, time_limit
from cnftools._complex import are_chances
from cnftools._formula.formula import Formula, literal_count
from counters._exact.counter import ExactCounter
from counters._options import Request
from counters._preparation import prepared
from counters._result import Count
from preprocess._passes.support import with_support
from preprocess._pipeline import is_preprocessed
from preprocess._presets.circuit import reduce_circuit, tidy_circuit
from preprocess._presets.exact import for_own_search
from preprocess._stages import Stages

if TYPE_CHECKING:
    from counters._cubes.checkpoint import Checkpoint
    from counters._cubes.long_search import LongSearch
    from counters._rivals import Rivals

Interlude = Callable[[Formula], Count | None]  # may end a long search, between its turns

_EARLY_STEPS, _EARLY_STEPS_A_LITERAL, _MOST_EARLY_LITERALS = 1_000_000, 100, 300_000
_FRONTIER_MEMORY = 1 / 10  # each, before and after elimination, which may narrow or widen it
_SLICE, _LONGEST_TURN, _LONGEST_YOUTH = 2_000_000, 8_000_000, 10_000_000


def count_exactly(formula: Formula, request: Request) -> Count:
    if request.checkpoint is not None:
        request = dataclasses.replace(request, checkpoint_of=formula)
    if are_chances(formula.weights.values()):
        return count_by_portfolio(formula, request)
    if request.preprocess:
        from counters._phases.counting import count_by_phases

        if result := count_by_phases(formula, request):
            return result
    result = count_by_portfolio(formula, request)
    if request.checkpoint is None or result.value:
        return result
    from counters._solve import solve

    # The file may hold the formula with its phases summed out, which has other models.
    return dataclasses.replace(result, satisfiable=solve(formula) is not None)


def count_by_portfolio(
    formula: Formula, request: Request, interlude: Interlude | None = None
) -> Count:
    counter = Portfolio(formula, request, 1 if request.scheduler else request.jobs)
    counter.interlude = interlude
    return counter.first_attempt() or counter.finish()


def _is_young(search: ExactCounter) -> bool:
    """It stays whole until it has started over, which would waste any cube."""
    will_restart = search.state.heuristics.restart_after > 0
    return search.steps < (_LONGEST_YOUTH if will_restart else _SLICE)


class Portfolio:
    """Call `first_attempt`, `prepare` and `run` in turn, until one returns the count."""

    def __init__(self, formula: Formula, request: Request, search_jobs: int = 1) -> None:
        """With several `search_jobs`, `run` may be called only once."""
        self._circuit = self.formula = formula
        self._request, self._jobs = request, search_jobs
        self.interlude: Interlude | None = None
        self._search: ExactCounter | None = None
        self._long_search: LongSearch | None = None
        self._checkpoint: Checkpoint | None = None
        if request.checkpoint is not None:
            from counters._cubes import checkpoint

            given = formula if request.checkpoint_of is None else request.checkpoint_of
            self._checkpoint = checkpoint.Checkpoint(request.checkpoint, given)

    @functools.cached_property
    def _rivals(self) -> "Rivals":
        from counters._rivals import Rivals  # which most small formulas never need

        rivals = Rivals(self._circuit, self.formula, self._request.jobs)
        self._offer(rivals, self._circuit)
        return rivals

    def _offer(self, rivals: "Rivals", formula: Formula) -> None:
        if (options := self._request.exact).frontier:
            rivals.offer_to_frontier(formula, int(options.memory * 2**20 * _FRONTIER_MEMORY))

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

    def finish(self) -> Count:
        """`prepare` and `run`, whose one-core stages leave a core to the rivals."""
        with self._rivals.on_spare_core() if self._jobs > 1 else contextlib.nullcontext():
            result = self.prepare() or self.run()
        assert result is not None  # only the clock can end a run with no limit on steps
        options = self._request.exact
        if (self._long_search or self._rivals.has_run_long()) and not options.exact_keys:
            # Who wins may depend on the jobs, and the answer must not.
            return dataclasses.replace(result, delta=max(result.delta, options.cache_delta))
        return result

    def prepare(self) -> Count | None:
        request, saved = self._request, self._checkpoint and self._checkpoint.saved_formula()
        with self._rivals.between_passes() as take_turn:
            # The first attempt's elimination paid no heed to the width.
            given = self._circuit if request.preprocess else self.formula
            formula = saved or prepared(given, for_own_search, request, take_turn)
            share = 1 - 2 * _FRONTIER_MEMORY * request.exact.frontier
            self._search = ExactCounter(
                formula, request.exact, request.seed, jobs=self._jobs, memory_share=share
            )
            if formula.clauses is not self._circuit.clauses:
                self._offer(self._rivals, formula)
        return self._labelled(self._rivals.count)

    def run(self, steps: int = UNLIMITED) -> Count | None:
        """Go on for so many steps of the search. Raises `TimeoutError` when the time is up."""
        if not (search := self._search):
            raise MemoryError("the exact counter ran out of memory")
        turns = (min(_SLICE, steps - done) for done in range(0, steps, _SLICE))
        while not self._long_search and _is_young(search):
            if not (turn := next(turns, 0)):
                return None
            turn *= not search.steps or not self._rivals.is_simulating()
            if result := (turn and search.run(turn)) or self._labelled(self._rivals.keep_up(turn)):
                return result
        return self._labelled(self._rivals.take_core_back()) or self._run_long(search, turns)

    def _run_long(self, counter: ExactCounter, turns: Iterator[int]) -> Count | None:
        from counters._cubes.long_search import LongSearch

        search = self._long_search or LongSearch(counter, self._request, self._checkpoint)
        self._long_search, credited = search, search.ledger.steps
        with search.running():
            for turn in turns:
                check_time()
                if not (is_simulating := self._rivals.is_simulating()):
                    search.hands.work(turn)
                if result := search.result():
                    return result
                if self.interlude and (result := self.interlude(counter.formula)):
                    return result
                search.note_progress()
                earned, credited = search.ledger.steps - credited, search.ledger.steps
                with search.hands.paused(is_simulating):
                    if result := self._rivals.keep_up(min(earned, _LONGEST_TURN)):
                        return self._labelled(result)
        return None

    def _labelled(self, result: Count | None) -> Count | None:
        return result and dataclasses.replace(result, method="exact")
