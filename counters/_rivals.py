"""Listing, simulation and the frontier, with steps in proportion to a search's and its passes'."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from barbet._covered_xors import NARROW
from cnftools._budget import UNLIMITED, Budget, metered
from cnftools._formula.formula import Formula, literal_count
from counters._exact.listing import Listing
from counters._result import AnsweredError, Count

if TYPE_CHECKING:
    from counters._exact.frontier.attempts import Attempts
    from counters._processes.spare_core import SpareCore
    from counters._simulation.simulation import Simulation

_FEW_MODELS = 16
_LISTING_START, _FULL_SHARE_AT, _SHARE_PAST_A_FEW = 1_000_000, 200_000_000, 1 / 16
_PLANNING_STEPS, _STEPS_A_LITERAL = 10_000_000, 100
_LATE_PLANNING, _XOR_SHARE = 30_000_000, 0.05
# An estimate is rarely far out, so a simulation may cost several times what was spent in vain.
_SIMULATION_START, _SIMULATION_SHARE = 20_000_000, 6
_FRONTIER_START, _FREE_LISTING = 10_000_000, 500_000
_SLICE = 20_000_000


class Rivals:
    """`circuit` is the formula before elimination blurs its gates, and `reduced` after."""

    def __init__(self, circuit: Formula, reduced: Formula | None, jobs: int) -> None:
        self._circuit, self._reduced, self._jobs = circuit, reduced, jobs
        self._spent, self._listing_credit = 0, float(_LISTING_START)
        self._for_frontier: list[tuple[Formula, int]] = []
        self._attempts: list[Attempts] = []
        self._spare: SpareCore[Count] | None = None
        self.wants_one_model = False
        self.count: Count | None = None
        self.simulation: Simulation | None = None
        # Search is at its worst on long XORs. Other formulas get a chance to end without planning.
        long_xors = circuit.xors.where(circuit.xors.lengths() > NARROW)
        self._next_planning = _STEPS_A_LITERAL * literal_count(circuit) + _LATE_PLANNING
        if len(long_xors.literals) >= _XOR_SHARE * literal_count(circuit):
            self._next_planning = _STEPS_A_LITERAL * literal_count(circuit) - _PLANNING_STEPS

    @functools.cached_property
    def _listing(self) -> Listing | None:
        return Listing(self._reduced) if self._reduced else None

    def offer_to_frontier(self, formula: Formula, memory: int) -> None:
        self._for_frontier.append((formula, memory))

    def keep_up(self, steps: int) -> Count | None:
        """Take the turn that so many more steps of the search have earned."""
        self._spent += steps
        try:
            self.count = self.count or self._simulate() or self._take_turns(steps)
        except MemoryError:  # it left a step half done, so none may resume
            if self._spare:
                self._spare.stop()
            self.simulation, self._listing, self._attempts, self._spare = None, None, [], None
            self._next_planning = UNLIMITED
        return self.count

    def has_run_long(self) -> bool:
        """Until then the jobs have no say in who wins."""
        return self._spent >= _FRONTIER_START

    @contextlib.contextmanager
    def on_spare_core(self) -> Iterator[None]:
        """Listing and the frontier run freely beside the caller, until it takes the core back."""
        from counters._processes.spare_core import SpareCore

        with SpareCore(self._take_free_turn) as self._spare:
            yield

    def take_core_back(self) -> Count | None:
        if self._spare and self.has_run_long():
            self._spare.finish()
            self.keep_up(0)
        self._spare = None
        return self.count

    def _take_turns(self, steps: int) -> Count | None:
        if self._spare and self.has_run_long():
            return self._spare.result(pauses=self.is_simulating())
        return self._list(steps) or self._advance_frontier(steps)

    def _take_free_turn(self) -> Count | None:
        listing = self._listing
        if listing and listing.found <= _FEW_MODELS and not listing.has_given_up():
            if count := listing.run(_FREE_LISTING, _FEW_MODELS + 1):
                return count
            self._listing_credit = listing.spent
        counts = (attempts.take_free_turn(self._spent) for attempts in self._all_attempts())
        return next(filter(None, counts), None)

    def is_simulating(self) -> bool:
        """Whether the search should wait, since the simulation is about to end."""
        run = self.simulation
        return bool(run and max(run.loops.steps, run.spent / 2) <= self._allowance())

    @contextlib.contextmanager
    def between_passes(self) -> Iterator[Callable[..., None]]:
        """A function to call after each pass. The block ends as soon as there is a `count`."""
        with metered() as steps_since, contextlib.suppress(AnsweredError):

            def take_turn(*_: Any) -> None:
                with contextlib.suppress(TimeoutError):  # the passes have a limit of their own
                    if self.finish_turn(steps_since()):
                        raise AnsweredError
                steps_since()

            yield take_turn

    def finish_turn(self, steps: int) -> Count | None:
        while not self.keep_up(steps) and self.is_simulating():
            steps = 0
        return self.count

    def _allowance(self) -> int:
        return _SIMULATION_START + _SIMULATION_SHARE * self._spent

    def _plan(self) -> None:
        from counters._simulation.simulation import Simulation

        budget = Budget(_PLANNING_STEPS + self._spent // 2)
        if planned := Simulation.planned(self._circuit, budget):
            self.simulation, planned.stops_at_model = planned, self.wants_one_model
        self._next_planning = _PLANNING_STEPS + 3 * self._spent if budget.is_spent() else UNLIMITED

    def _simulate(self) -> Count | None:
        if self._spent >= self._next_planning and not self.is_simulating():
            self._plan()
        run = self.simulation if self.is_simulating() else None
        return run.result() if run and run.run(self._jobs, _SLICE) else None

    def _all_attempts(self) -> list["Attempts"]:
        while self._for_frontier and self.has_run_long():
            from counters._exact.frontier.attempts import Attempts

            self._attempts.append(Attempts(*self._for_frontier.pop(0)))
        return self._attempts

    def _advance_frontier(self, steps: int) -> Count | None:
        counts = (attempts.keep_up(self._spent, steps) for attempts in self._all_attempts())
        return next(filter(None, counts), None)

    def _list(self, steps: int) -> Count | None:
        listing = self._listing
        if not listing or listing.has_given_up():
            return None
        growth = min(self._spent / _FULL_SHARE_AT, 1)
        share = _SHARE_PAST_A_FEW * growth if listing.found > _FEW_MODELS else (1 + growth) / 2
        self._listing_credit += share * steps
        if (due := int(self._listing_credit) - listing.spent) <= 0:
            return None
        if listing.found > _FEW_MODELS:
            return listing.run(due)
        count = listing.run(due, _FEW_MODELS + 1)
        self._listing_credit = min(self._listing_credit, listing.spent)
        return count
