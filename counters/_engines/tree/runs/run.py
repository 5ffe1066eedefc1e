"""One pass through a plan's joins, which several cores may share."""

import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cnftools._budget import UNLIMITED
from counters._engines.tree.plans.join_tree import JoinTree
from counters._engines.tree.plans.plan import Plan
from counters._engines.tree.runs.bench import Bench, TooLargeError
from counters._engines.tree.runs.climb import Climb, Masks
from counters._engines.tree.runs.contraction import Contraction, Stored
from counters._engines.tree.runs.pool import Pool, Task
from counters._engines.tree.tables.small_joins import SmallJoins, join_small, waiting_tables
from counters._engines.tree.tables.step import NOTHING
from counters._engines.tree.tables.values import Values

_DENSITIES = np.linspace(0, 1.5, 151)
_BESIDE = 2  # a climb starts beside another only if it is at most so many times any before it


class Sizes(NamedTuple):
    """Tests make them tiny."""

    small_pairs: int = 1 << 13  # of a join that Python does not see
    piece_pairs: int = 1 << 15
    stint: int = 200_000


class Run:
    def __init__(
        self,
        tree: JoinTree,
        plan: Plan,
        values: Values,
        assumed: NDArray[np.int8],
        memory: int,
        sizes: Sizes,
    ) -> None:
        self._tree, self._sizes = tree, sizes
        self._bench, self.pool = Bench(plan, values, memory, sizes.stint), Pool()
        self._first: Task | None = self._small_joins(assumed)
        self._contraction = Contraction({}, [])
        self._lock = threading.Lock()
        self._climbs: list[Climb] = []
        self._components, self._most_pairs = UNLIMITED, 0.0
        self._done = np.zeros(len(np.bincount(tree.widths)))  # joins, by width
        self.roots: list[list[int]] = []  # the value of each component
        self.has_models, self.is_too_large, self.spent = True, False, 0
        self.density = 1.0

    @property
    def is_measured(self) -> bool:
        """Its small joins are done, and say something of the others."""
        return self._components < UNLIMITED

    def is_done(self) -> bool:
        return not self.has_models or len(self.roots) == self._components

    def advance(self, steps: int) -> int:
        try:
            spent = self.pool.advance(steps, self._new_task)
        except TooLargeError:
            self.is_too_large, spent = True, steps
        with self._lock:
            self.spent += spent
        return spent

    def steps_in_all(self) -> float:
        """If the joins that are left grow with their widths as those so far did."""
        pairs = max(self._bench.pairs, self._most_pairs, 1)
        powers = np.exp2(np.outer(_DENSITIES, np.arange(len(self._done))))
        self.density = float(np.interp(np.log(pairs), np.log(powers @ self._done), _DENSITIES))
        left = np.bincount(self._tree.widths) - self._done
        left[0] = 0
        return self.spent + 0.5 * float(left @ np.exp2(self.density * np.arange(len(left))))

    def _note_done(self, nodes: list[int] | NDArray[np.bool_]) -> None:
        self._done += np.bincount(self._tree.widths[nodes], minlength=len(self._done))

    def _new_task(self) -> Task | None:
        with self._lock:
            if task := self._first:
                self._first = None
                return task
            cheapest = self._contraction.cheapest()
            if not cheapest or self.is_done() or self.is_too_large:
                return None
            pairs, vertex, sibling = cheapest
            if self._climbs and pairs > _BESIDE * self._most_pairs:
                return None
            self._most_pairs = max(self._most_pairs, pairs)
            climb = Climb(self._contraction, vertex, sibling, self._masks, self._sizes.piece_pairs)
            self._climbs.append(climb)
            self._note_done([move.fork for move in climb.moves if move.kept != NOTHING])
            return self._climbing(climb)

    def _small_joins(self, assumed: NDArray[np.int8]) -> Task:
        plan, bench = self._bench.plan, self._bench
        small = SmallJoins(plan=plan, assumed=assumed, most_pairs=self._sizes.small_pairs)
        yield from bench.calling(lambda joiner: join_small(small, joiner))
        is_made, children = small.is_made.take() > 0, self._tree.children.reshape(-1, 2)
        forks = np.flatnonzero(~is_made)
        places, variables = ([*each.array().tolist(), 0] for each in (plan.masks, plan.variables))
        with self._lock:
            self._masks = Masks(places, variables, -1 << plan.set_shift)
            self._contraction = Contraction(
                dict(zip(forks.tolist(), children[forks].tolist(), strict=True)), places
            )
            self._note_done(is_made & (self._tree.widths > 0))
            for node, piece in waiting_tables(small):
                bench.hold(piece.size)
                self._store(node, Stored([piece], len(piece.rows)), not places[node])
            self._components = int((self._tree.boundaries.lengths() == 0).sum())
        yield 500 * len(forks) + len(places)

    def _climbing(self, climb: Climb) -> Task:
        yield from climb.work(self._bench)
        with self._lock:
            self._climbs.remove(climb)
            self._store(climb.moves[-1].fork, climb.result, climb.moves[-1].kept == NOTHING)

    def _store(self, vertex: int, table: Stored, is_root: bool) -> None:
        if not table.rows:
            self.has_models = False
        elif is_root:
            self.roots.append(table.pieces[0].rows[0, 1:].tolist())
        else:
            self._contraction.add(vertex, table)
