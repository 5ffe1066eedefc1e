"""Branches on the listed variables, and lets propagation try 512 branches at a time.

A branch that has a value for all of them and is not seen to be a model goes to a solver. Knuth's
estimate of the tree, with each branch's share split among its children that live, soon tells
whether the end is in reach.
"""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.formula import Formula, has_empty_clause
from cnftools._formula.rows import Variables
from cnftools._listing.lanes import LANES, Outcome, Propagator, wires_of
from cnftools._listing.referee import Referee
from cnftools._listing.weighing import Assignments
from cnftools._runtime.budget import UNLIMITED, Budget
from cnftools._runtime.workers import side_by_side

_LANE_BITS = 9
_BATCHES = 4  # in a wave, whatever the cores
WAVE = _BATCHES * LANES
_SPARE_REFUTATIONS = 600
_SURVIVING = 0.2, 0.5  # a branch is split further at once above this range, and less below it


class _Branches(NamedTuple):
    rows: Assignments
    shares: NDArray[np.float64]


class Branching:
    """At least one variable must be `listed`."""

    def __init__(self, formula: Formula, listed: Variables, jobs: int = 1) -> None:
        self._referee = Referee(formula, listed)
        wires = wires_of(formula)
        self._propagators = [Propagator(wires, listed) for _ in range(min(jobs, _BATCHES))]
        root = _Branches(np.zeros((1, len(listed)), np.int8), np.ones(1))
        self._open = [] if has_empty_clause(formula) else [root]
        self._doubtful, self._doubtful_share = root.rows[:0], 0.0  # whole rows, for the solver
        self._bits, self._share_done = _LANE_BITS, 0.0
        self.spent = self._tried = self._refutations = 0
        self.has_given_up = False

    def is_done(self) -> bool:
        return not (self._open or len(self._doubtful) or self.has_given_up)

    def estimate(self) -> int:
        """The steps in all, once some branch has ended."""
        if not self._share_done:
            return UNLIMITED
        return int(min(self.spent / self._share_done, UNLIMITED - 1))

    def advance(self) -> Assignments:
        """Take a short step, and return the assignments that it has found."""
        if len(self._doubtful):
            row, self._doubtful = self._doubtful[:1], self._doubtful[1:]
            self._share_done += self._doubtful_share
            extends, steps = self._referee.extends(row[0])
            self.spent, self._refutations = self.spent + steps, self._refutations + (not extends)
            self.has_given_up |= extends is None or self._refutations > self._most_refutations()
            return row if extends else row[:0]
        parents = self._take(WAVE >> self._bits)
        bits = max(self._bits, _LANE_BITS - (len(parents.rows) - 1).bit_length())
        tried, owners = _split(parents.rows, bits)
        rows, is_alive, is_model = self._propagated(tried)
        self._tried += len(rows)
        low, high = (len(rows) * share for share in _SURVIVING)
        self._bits += int(is_alive.sum() > high) - int(is_alive.sum() < low)
        self._bits = min(max(self._bits, 1), _LANE_BITS)
        heirs = np.bincount(owners[is_alive], minlength=len(parents.rows))
        shares = (parents.shares / np.maximum(heirs, 1))[owners]
        self._share_done += parents.shares[heirs == 0].sum() + shares[is_model].sum()
        if (is_open := is_alive & ~rows.all(axis=1)).any():
            self._open.append(_Branches(rows[is_open], shares[is_open]))
        if (is_doubtful := is_alive & ~is_open & ~is_model).any():
            self._doubtful, self._doubtful_share = rows[is_doubtful], shares[is_doubtful].mean()
        return rows[is_model]

    def _most_refutations(self) -> float:
        """Past these, propagation is too weak, and a solver does better with no branching."""
        return _SPARE_REFUTATIONS + self._tried / LANES

    def _take(self, count: int) -> _Branches:
        taken: list[_Branches] = []
        while count and self._open:
            rows, shares = self._open.pop()
            taken.append(_Branches(rows[:count], shares[:count]))
            self._open += [_Branches(rows[count:], shares[count:])] * (len(rows) > count)
            count -= len(taken[-1].rows)
        return _Branches(*map(np.concatenate, zip(*taken, strict=True)))

    def _propagated(self, rows: Assignments) -> Outcome:
        batches = [(rows[at : at + LANES], Budget()) for at in range(0, len(rows), LANES)]
        idle = [*self._propagators]

        def run(batch: Assignments, budget: Budget) -> Outcome:
            outcome = (propagator := idle.pop()).run(batch, budget)
            idle.append(propagator)
            return outcome

        calls = [functools.partial(run, *batch) for batch in batches]
        outcomes = list(side_by_side(calls, len(idle)))
        self.spent += sum(budget.spent for _, budget in batches)
        return Outcome(*map(np.concatenate, zip(*outcomes, strict=True)))


def _split(rows: Assignments, bits: int) -> tuple[Assignments, NDArray[np.intp]]:
    """Each row with all values for its first open variables, so many at most; and its index."""
    ranks = np.cumsum(rows == 0, axis=1)
    masks = np.where((rows == 0) & (ranks <= bits), 1 << (ranks - 1).clip(0, bits), 0)
    sizes = masks.sum(axis=1) + 1
    owners = np.repeat(np.arange(len(rows)), sizes)
    numbers = (np.arange(len(owners)) - (np.cumsum(sizes) - sizes)[owners]).astype(np.int16)
    is_true = numbers[:, None] & masks.astype(np.int16)[owners] > 0
    return (rows - (masks > 0))[owners] + 2 * is_true.view(np.int8), owners
