"""What the scheduler asks of an engine."""

import abc
from typing import Generic, TypeVar

from cnftools._formula.formula import Formula
from cnftools._runtime.budget import UNLIMITED
from cnftools._runtime.routine import Routine
from counters._options import Request

Answer = TypeVar("Answer")


class Engine(abc.ABC, Generic[Answer]):
    """It is made from a formula, a request and its row's tuning, when its first turn is due.

    Once a call has raised, the engine is only asked for `so_far`, and closed.
    """

    answer: Answer | None = None
    is_estimate = False  # so the exact engines may have a little longer after its answer
    has_given_up = False
    is_promising = True
    seats = 1  # how many cores may be in `advance` at once
    least_turn = 1  # the steps that must be due for a turn to be of use

    @abc.abstractmethod
    def advance(self, steps: int) -> int:
        """Go on for about so many steps, and return how many it took."""

    def estimate(self) -> int:
        """The steps that it expects to need in all, if it can tell."""
        return UNLIMITED

    def press_on(self, steps: int) -> int:
        """`advance`, on the way that the estimate is of."""
        return self.advance(steps)

    def so_far(self) -> Answer | None:
        """An answer with a weaker guarantee, for a run that is stopped."""
        return None

    def share_done(self) -> float | None:
        return None

    def findings(self) -> str:
        """A few words for the user."""
        return ""

    def close(self) -> None:
        """Give back threads and connections, and save what should outlive the run."""
        return


class StraightEngine(Engine[Answer]):
    """One that is written as a single call, which is paused between its turns."""

    def __init__(self, formula: Formula, request: Request) -> None:
        self._formula, self._request = formula, request
        self._routine = Routine(self._run)

    @abc.abstractmethod
    def work(self) -> Answer | None:
        """None gives up."""

    def _run(self) -> None:
        self.answer = self.work()
        self.has_given_up = self.answer is None

    def advance(self, steps: int) -> int:
        return self._routine.advance(steps)

    def close(self) -> None:
        self._routine.close()
