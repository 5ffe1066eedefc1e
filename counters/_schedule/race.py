"""The one loop: each core gives a turn to whichever engine is most due, until one has answered.

It alone deals with the time limit, Ctrl-C, and engines that fail or run out of memory.
"""

import contextlib
import threading
import time
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

from cnftools._formula.formula import Formula
from cnftools._kernels.polling import Stopped, hooked
from cnftools._runtime.budget import UNLIMITED, check_time
from cnftools._runtime.routine import NoThreadError
from counters._account import tell_turn
from counters._options import Request
from counters._result import Count, Interrupted, WorkerError
from counters._schedule.entrant import Entrant
from counters._schedule.rows import Lineup, Role

ENGINE_FAILURES = (MemoryError, ChildProcessError, WorkerError)  # which others may outlive
_WAIT_SECONDS = 0.01
_EARNED, _IN_SIGHT, _UNEARNED = range(3)  # why an entrant has a turn


class Race:
    def __init__(
        self, lineup: Lineup, formulas: Mapping[str, Formula], request: Request, **keywords: Any
    ) -> None:
        """A row's engine gets the `keywords` that it takes. None runs to give a given formula."""
        self._lineup, self._request = lineup, request
        first = next(iter(formulas.values()))
        rows = [row for row in lineup.rows if row.when(formulas.get(row.on, first), request)]
        lent = sum(row.memory or 0 for row in rows if row.role is not Role.LEAD)
        self._entrants = []
        for row in rows:
            own = {name: keywords[name] for name in row.takes if name in keywords}
            if row.memory is not None:
                own["memory_share"] = row.memory - lent * (row.role is Role.LEAD)
            self._entrants += [Entrant(row, own)] * (row.gives not in formulas)
        self._formulas: dict[str, Formula] = {}
        for name, formula in formulas.items():
            self._offer(name, formula)
        self._lock = threading.Condition()
        self._spent, self._last_step = 0, UNLIMITED
        self._answer: Any = None
        self._error: BaseException | None = None
        self.is_long = False  # it went past the steps that are the same whatever the jobs

    def run(self, most_steps: int = UNLIMITED) -> Any:
        """The answer, or None if all or the steps ran out. A stopped race has the best so far."""
        self._last_step = most_steps
        try:
            with contextlib.ExitStack() as stack:
                for entrant in self._entrants:
                    stack.callback(self._retire, entrant)
                self._take_turns(self._lineup.one_core_steps)
                self.is_long = not self._is_over()
                if self.is_long:
                    self._take_turns_on_all_cores()
                if self._error and self._answer is None:
                    raise self._error
        except KeyboardInterrupt:
            # An exact count may be of a part, which only the caller can make whole.
            if isinstance(partial := self._so_far(), Count) and not partial.exact:
                raise Interrupted(partial) from None
            raise
        except (TimeoutError, *ENGINE_FAILURES) as error:
            is_excused = self._lineup.may_fail and not isinstance(error, TimeoutError)
            if self._so_far() is None and not is_excused:
                raise
            return self._so_far()
        return self._answer

    def _so_far(self) -> Any:
        return self._answer or next(filter(None, (e.so_far for e in self._entrants)), None)

    def _take_turns_on_all_cores(self) -> None:
        from cnftools._runtime.workers import Workers  # which most formulas never need

        def help_out() -> Iterator[None]:
            try:
                self._take_turns()
            except Stopped:
                raise
            except BaseException as error:
                with self._lock:
                    self._error, self._last_step = error, 0
            yield

        def stop_if_over() -> None:
            if self._is_over():
                raise Stopped(self)

        # A helper that cannot be started is not missed.
        with Workers([help_out] * (self._request.jobs - 1)), hooked(stop_if_over):
            try:
                self._take_turns()
            except Stopped as stop:
                if stop.args != (self,):
                    raise

    def _is_over(self) -> bool:
        return self._spent >= self._last_step or not self._lead()

    def _take_turns(self, last_step: int = UNLIMITED) -> None:
        while True:
            with self._lock:
                if self._is_over() or self._spent >= last_step:
                    return
                check_time()
                entrant, reason = self._next()
                if not entrant:
                    self._lock.wait(_WAIT_SECONDS)
                    continue
                entrant.busy_cores += 1
            self._give_turn(entrant, reason)

    def _lead(self) -> Entrant | None:
        return self._first(Role.LEAD) or self._first(Role.HEIR)

    def _first(self, role: Role) -> Entrant | None:
        """One whose formula never came is passed over."""
        running = (e for e in self._entrants if not e.end and e.formula is not None)
        return next((entrant for entrant in running if entrant.row.role is role), None)

    def _next(self) -> tuple[Entrant | None, int]:
        """Who has the next turn on this core, and why."""
        free = self._with_free_seats()
        if entrant := self._urgent_passes(free):
            return entrant, _EARNED
        if entrant := self._with_end_in_sight(free):
            return entrant, _IN_SIGHT
        if entrant := self._heir_without_core(free):
            return entrant, _UNEARNED
        if entrant := self._rival_behind_its_share(free):
            return entrant, _EARNED
        if entrant := self._free_lead(free):
            return entrant, _EARNED
        return self._least_served(free), _UNEARNED

    def _busy(self) -> list[Entrant]:
        return [entrant for entrant in self._entrants if entrant.busy_cores]

    def _with_free_seats(self) -> list[Entrant]:
        """In a repeatable race, no other engine may start while one is running."""
        allowed = (self._lineup.is_repeatable and self._busy()) or self._entrants
        return [entrant for entrant in allowed if entrant.has_seat()]

    def _urgent_passes(self, free: list[Entrant]) -> Entrant | None:
        """Passes cannot make up for lost time on more cores."""
        lead, is_spared = self._free_lead(free), any(e.row.spares_passes for e in self._busy())
        return lead if lead and lead.row.gives and is_spared else None

    def _with_end_in_sight(self, free: list[Entrant]) -> Entrant | None:
        return next(filter(Entrant.is_in_sight, free), None)

    def _heir_without_core(self, free: list[Entrant]) -> Entrant | None:
        heir, busy = self._first(Role.HEIR), self._busy()
        return heir if busy and heir in free and heir not in busy else None

    def _rival_behind_its_share(self, free: list[Entrant]) -> Entrant | None:
        return next((e for e in free if e.row.role is not Role.LEAD and e.is_due()), None)

    def _free_lead(self, free: list[Entrant]) -> Entrant | None:
        return lead if (lead := self._lead()) in free else None

    def _least_served(self, free: list[Entrant]) -> Entrant | None:
        idle = filter(Entrant.may_use_idle_core, free)
        return min(idle, key=Entrant.weighed_unearned, default=None)

    def _give_turn(self, entrant: Entrant, reason: int) -> None:
        start, steps, failure = time.perf_counter(), 0, None
        try:
            steps = self._advance(entrant, reason)
        except ENGINE_FAILURES as error:  # it left a step half done, so must not go on
            failure = error.with_traceback(None)
        finally:
            entrant.seconds += time.perf_counter() - start
        with self._lock:
            self._book(entrant, steps, reason)
            entrant.busy_cores -= 1
            entrant.end = entrant.end or self._verdict(entrant, failure)
            if entrant.end and not entrant.busy_cores:
                self._retire(entrant)
            elif steps:
                tell_turn(entrant.standing)
            self._lock.notify_all()

    def _advance(self, entrant: Entrant, reason: int) -> int:
        if not (engine := entrant.engine):
            entrant.make_engine(self._request)
            return 0
        steps = min(entrant.row.turn, entrant.most - entrant.spent)
        if self._answer is not None:
            steps = min(steps, self._last_step - self._spent)
        try:
            return engine.press_on(steps) if reason == _IN_SIGHT else engine.advance(steps)
        except NoThreadError:
            if entrant is not self._lead() and not entrant.row.is_needed:
                raise
            return engine.advance(UNLIMITED)

    def _book(self, entrant: Entrant, steps: int, reason: int) -> None:
        self._spent += steps
        entrant.spent += steps
        entrant.unearned += steps * (reason == _UNEARNED)
        for other in self._entrants if entrant is self._lead() else ():
            other.clock += steps * (not other.row.behind or other.row.behind in self._formulas)

    def _verdict(self, entrant: Entrant, failure: BaseException | None) -> str:
        """Why the entrant is to run no more, if that is so."""
        engine, row = entrant.engine, entrant.row
        is_needed = entrant is self._lead() or row.is_needed
        if is_needed and self._last_step:
            self._error = failure or self._error  # to report, if none is left to answer
        answer: Any = engine and engine.answer
        if failure and engine and row.role is not Role.RIVAL:
            answer = engine.so_far()
        if failure and row.is_needed and answer is None:
            self._last_step = 0
        if not engine or answer is None:
            if failure:
                return f"failed: {str(failure) or 'out of memory'}"
            return "gave up" * (not engine or engine.has_given_up or entrant.spent >= entrant.most)
        if row.gives:
            self._offer(row.gives, answer)
            return "done"
        if failure:
            cause = str(failure) or "out of memory"
            warnings.warn(f"a round failed ({cause}), so delta is higher", stacklevel=2)
        if self._last_step:
            grace = row.grace.at(engine.estimate()) if row.grace and engine.is_estimate else 0
            self._answer, self._last_step = answer, self._spent + int(grace) if grace else 0
        return "answered"

    def _offer(self, name: str, formula: Formula) -> None:
        self._formulas[name] = formula
        for entrant in (e for e in self._entrants if e.row.on == name):
            twins = (e for e in self._entrants if e.row.name == entrant.row.name and e.formula)
            if not any(twin.formula and twin.formula.clauses is formula.clauses for twin in twins):
                entrant.receive(formula)

    def _retire(self, entrant: Entrant) -> None:
        entrant.end = entrant.end or "stopped"
        try:
            if entrant.engine:
                tell_turn(entrant.standing)
        finally:
            entrant.close()
