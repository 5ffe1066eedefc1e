"""Counts by one plan, in three stages.

First come the small joins, and then the large ones as far as they take little memory. The rest is
run once for each cube: an assignment of the few variables, if any, that must be split on.
"""

import math
import threading

import numpy as np
from numpy.typing import NDArray

from counters._engines.tree.plans.planner import Proposal
from counters._engines.tree.runs.bench import Bench, Sizes, TooLargeError
from counters._engines.tree.runs.contraction import Contraction, Stored
from counters._engines.tree.runs.growth import Growth
from counters._engines.tree.runs.pool import Task
from counters._engines.tree.runs.run import Run
from counters._engines.tree.runs.splitting import Splitting
from counters._engines.tree.tables.small_joins import SmallJoins, join_small, waiting_tables
from counters._engines.tree.tables.values import Values

_STEPS_A_CUBE = 10_000
# For a join before the cubes, whose table is kept for them all.
_MOST_COMMON_PAIRS, _BYTES_A_COMMON_PAIR = 1 << 19, 1000


class Attempt:
    def __init__(
        self, proposal: Proposal, values: Values, memory: int, sizes: Sizes, most_splits: int
    ) -> None:
        self.proposal, self.values, self._most_splits = proposal, values, most_splits
        self._memory = memory
        self._bench, self.growth = Bench(proposal.plan, values, sizes), Growth()
        self._lock = threading.Lock()
        self._small_joins = self._joining_small()
        self._common = Contraction({}, self._bench.masks.places)  # where every cube starts
        self.run: Run | None = None
        self._splitting: Splitting | None = None
        self._cube = 0  # the variables' values as a binary number, with the first one's highest
        self._cube_start = self._cube_steps = self.spent = 0
        self.roots: list[list[list[int]]] = []  # of each cube that has a model
        self.is_done = self.has_given_up = False

    @property
    def cubes(self) -> int:
        return 1 << len(self._splitting.variables) if self._splitting else 1

    def steps_left(self) -> float:
        """A pair of rows takes about a step."""
        if not (run := self.run):
            return math.inf
        self.growth.fit(self._bench.pairs + run.pairs_left()[0])
        left = sum(run.pairs_left())
        each = self._cube_steps or left + self.spent - self._cube_start
        return left + each * (self.cubes - self._cube - 1)

    def advance(self, steps: int) -> int:
        with self._lock:
            if not (run := self.run):
                return self._advance_small(steps)
        spent = run.advance(steps)
        with self._lock:
            self.spent += spent
            if run is not self.run or self.is_done or self.has_given_up:
                return spent
            try:
                if run.is_too_large:
                    self._split(at_least=1)
                elif run.is_over():
                    self._end_run(run.contraction)
            except BaseException:  # or another core would end the same run again
                self.has_given_up = True
                raise
            copying = (_STEPS_A_CUBE + self._common.size() // 100) * (run is not self.run)
            self.spent += copying
        return spent + copying

    def _advance_small(self, steps: int) -> int:
        before = self.spent
        try:
            for spent in self._small_joins:
                assert isinstance(spent, int)
                self.spent += spent
                if self.spent - before >= steps:
                    break
        except TooLargeError:
            self.has_given_up = True
        return self.spent - before

    def _joining_small(self) -> Task:
        bench, tree = self._bench.holding(self._memory), self.proposal.tree
        small = SmallJoins(plan=bench.plan, most_pairs=bench.sizes.small_pairs)
        yield from bench.calling(lambda joiner: join_small(small, joiner))
        is_made = small.is_made.take() > 0
        forks, children = np.flatnonzero(~is_made), tree.children.reshape(-1, 2)
        self.growth.note(tree.widths[is_made & (tree.widths > 0)])
        below = dict(zip(forks.tolist(), children[forks].tolist(), strict=True))
        self._common = Contraction(below, bench.masks.places)
        for node, piece in waiting_tables(small):
            self._common.add(node, Stored([piece], len(piece.rows)))
        most_pairs = min(self._memory / _BYTES_A_COMMON_PAIR, _MOST_COMMON_PAIRS)
        self._start(self._common.narrowed([]), tree.widths, most_pairs)
        yield 500 * len(forks) + len(is_made)

    def _start(
        self, contraction: Contraction, widths: NDArray[np.int32], most_pairs: float
    ) -> None:
        bench = self._bench.holding(self._memory - self._common.size() - contraction.size())
        self.run = Run(bench, contraction, widths, self.growth, most_pairs)
        self._cube_start = self.spent

    def _end_run(self, contraction: Contraction) -> None:
        if contraction.has_models and contraction.tables:
            self._common = contraction
            self._split(at_least=0)
            return
        self.roots += [contraction.roots] * contraction.has_models
        steps = self.spent - self._cube_start
        self._cube_steps = (3 * (self._cube_steps or steps) + steps) // 4
        if self._cube + 1 == self.cubes:
            self.is_done = True
        else:
            self._cube += 1
            self._start_cube()

    def _split(self, at_least: int) -> None:
        """The cubes that are done stay done."""
        self.growth.fit(self._bench.pairs)
        before = self.cubes
        self._splitting = self._splitting or Splitting(self.proposal, self._common, self.growth)
        if self._splitting.add_as_needed(at_least, self._most_splits):
            self._cube, self._cube_steps = self._cube * self.cubes // before, 0
            self._start_cube()
        else:
            self.has_given_up = True

    def _start_cube(self) -> None:
        assert self._splitting
        places, splitting = self.proposal.plan.places.array(), self._splitting
        literals = [
            (splitting.holders(variable), int(places[variable]), self._cube >> at & 1)
            for at, variable in enumerate(reversed(splitting.variables))
        ]
        self._start(self._common.narrowed(literals), splitting.widths.copy(), math.inf)
