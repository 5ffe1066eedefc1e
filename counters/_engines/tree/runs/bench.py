"""What the tasks of one run share: the plan, the memory, and the scratch space of each core."""

import contextlib
import copy
import threading
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from cnftools._runtime.budget import Budget
from counters._engines.tree.plans.plan import Plan
from counters._engines.tree.tables.join import PAUSED, TOO_LARGE, Joiner, join
from counters._engines.tree.tables.step import Step, index_rows, prepare_keys
from counters._engines.tree.tables.table import Piece, Table, piece_of
from counters._engines.tree.tables.values import Values

_STEPS_A_CALL, _FRESH_BYTES_A_STEP = 200, 50  # for Python's part, and for the system's


class TooLargeError(Exception):
    """The tables do not fit the memory."""


class Sizes(NamedTuple):
    """Tests make them tiny."""

    small_pairs: int = 1 << 14  # of a join that Python does not see
    piece_pairs: int = 1 << 16
    stint: int = 200_000  # steps, after which a kernel pauses


class Masks(NamedTuple):
    """Sets of places. The lists are by node, with a last item for NOTHING."""

    places: list[int]
    variables: list[int]
    hidden: int


class _Scratch:
    def __init__(self, values: Values) -> None:
        self.budget = Budget()
        self.joiner = Joiner(values=values, budget=self.budget)
        self.given, self.tables = Table(), (Table(), Table())


class Bench:
    def __init__(self, plan: Plan, values: Values, sizes: Sizes) -> None:
        self.plan, self.values, self.sizes, self._room = plan, values, sizes, 0
        places, variables = ([*each.array().tolist(), 0] for each in (plan.masks, plan.variables))
        self.masks = Masks(places, variables, -1 << plan.set_shift)
        self._lock = threading.Lock()
        self._all: list[_Scratch] = []
        self._idle: list[_Scratch] = []

    @property
    def pairs(self) -> int:
        """Of rows, that were tried so far."""
        return sum(scratch.joiner.pairs for scratch in self._all)

    def holding(self, room: int) -> "Bench":
        """The same bench, with so many bytes free and an account of its own."""
        other = copy.copy(self)
        other._room = room
        return other

    def hold(self, size: int) -> None:
        """A negative size gives memory back."""
        with self._lock:
            self._room -= size
            if self._room < 0:
                raise TooLargeError

    @contextlib.contextmanager
    def _scratch(self) -> Iterator[_Scratch]:
        with self._lock:
            if not self._idle:
                self._idle.append(_Scratch(self.values))
                self._all.append(self._idle[0])
            scratch = self._idle.pop()
        yield scratch  # one that is left in the middle of a join is not used again
        self._idle.append(scratch)

    def _calling(self, scratch: _Scratch, call: Callable[[Joiner], int]) -> Iterator[int]:
        budget, outcome = scratch.budget, PAUSED
        while outcome == PAUSED:
            before = budget.spent
            budget.limit = before + self.sizes.stint
            scratch.joiner.room = self._room // 24  # words, which are copied once, and hashed
            if (outcome := call(scratch.joiner)) == TOO_LARGE:
                raise TooLargeError
            yield budget.spent - before + _STEPS_A_CALL

    def calling(self, call: Callable[[Joiner], int]) -> Iterator[int]:
        """A kernel that may pause, until it has ended."""
        with self._scratch() as scratch:
            yield from self._calling(scratch, call)

    def step(self, left: int, right: int, kept: int, piece: Piece) -> Step:
        """The nodes stand for their boundaries. The piece is the right side."""
        step, table = Step(), Table()
        piece.lend_to(table)
        prepare_keys(step, self.plan, left, right, kept)
        index_rows(step, self.values, table)
        return step

    def joining(self, piece: Piece, steps: Sequence[Step], results: list[Piece]) -> Iterator[int]:
        """Adds the piece after these joins to the results, unless no row is left."""
        with self._scratch() as scratch:
            piece.lend_to(left := scratch.given)
            for index, step in enumerate(steps):
                out = scratch.tables[index & 1]
                yield from self._calling(scratch, lambda w: join(w, step, left, out))  # noqa: B023
                left = out
            result = piece_of(left)
            scratch.given.rows.release()
        self.hold(result.size - piece.size)
        results += [result] * (len(result.rows) > 0)
        yield result.size // _FRESH_BYTES_A_STEP
