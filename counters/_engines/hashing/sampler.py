"""Almost uniform samples from random cells, after UniGen2; docs/internals.md has the proof."""

import functools
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cnftools._formula.formula import Formula, changed, counted_variables
from cnftools._formula.rows import Mask
from cnftools._formula.variables import used_mask
from cnftools._runtime.budget import UNLIMITED
from cnftools._runtime.workers import Workers
from counters._compiled.answers import no_models
from counters._engines.engine import StraightEngine
from counters._engines.hashing.cells import BirdCells
from counters._engines.hashing.gadgets import with_gadgets
from counters._engines.hashing.hash import Hash
from counters._engines.hashing.levels import first_level_below
from counters._engines.hashing.rounds import VARIANTS
from counters._options import Request
from preprocess._presets.inprocess import inprocess
from preprocess._xors.bird import Inprocessing

_FEW, _MOST_LISTED, _LISTED_A_SAMPLE = 256, 30_000, 3  # models
_SMALL_CELL, _LEAST_MEAN, _PILOTS, _RISK = 128, 32, 4, 0.05
_TAKEN, _LARGEST = 0.7, 2  # times the lowest and the highest that a cell's mean may be
_GADGET_TOLERANCE = 1e-3
_CELLS_A_JOB, _VALUES_A_TABLE = 8, 1 << 20
_SEARCH, _PILOT, _CELL, _CHOICE = range(4)  # what a random stream is for


class Plan(NamedTuple):
    """A cell at `level` gives `taken` samples if it has from so many models to `largest`."""

    level: int
    taken: int
    largest: int
    epsilon: float
    delta: float


def plan_for(level: int, mean: float, risk: float) -> Plan:
    """`mean` is that of the pilot cells' sizes."""
    slack = 1 / (_PILOTS * risk)
    reach = math.sqrt(mean * slack + slack**2 / 4)
    low, high = mean + slack / 2 - reach, mean + slack / 2 + reach
    taken, largest = max(int(_TAKEN * low), 1), math.ceil(_LARGEST * high)
    too_small = (low - 1) / (low - 1 + (low + 1 - taken) ** 2) if taken > 1 else 0
    too_large = high / (high + (largest - high) ** 2)
    return Plan(level, taken, largest, (1 + 1 / taken) / (1 - too_small - too_large) ** 2 - 1, risk)


class HashedSampler:
    """Call `prepare`, and then `tables`."""

    def __init__(self, formula: Formula, seed: int, jobs: int) -> None:
        self.formula = formula
        self._seed, self._jobs, self._columns = seed, jobs, formula.num_vars + 1
        self._is_weighted, weighted = bool(formula.weights), [v for v in formula.weights if v > 0]
        formula, factor, self._error = with_gadgets(formula, weighted, _GADGET_TOLERANCE)
        if not factor:
            raise no_models(is_weighted=True)
        counted, used = counted_variables(formula), used_mask(formula)
        self._hashed = counted[used[counted]]
        self._core = changed(formula, projection=self._hashed)
        self.cells = self._new_cells()
        self._all_models: Mask | None = None
        self.plan = Plan(0, 1, 1, 0.0, 0.0)

    @property
    def epsilon(self) -> float:
        return (1 + self.plan.epsilon) * (1 + self._error) ** 2 - 1

    def _new_cells(self) -> BirdCells:
        return BirdCells(self._core, Inprocessing(inprocess, VARIANTS["approx"].first_conflicts))

    def _hash(self, *key: int) -> Hash:
        return Hash(len(self._hashed), (self._seed, *key))

    def _lists_all(self, most: int) -> bool:
        if not (found := self.cells.count(self._hash(_SEARCH).prefix(0), most)):
            raise no_models(self._is_weighted)
        self._all_models = self.cells.bird.models() if found < most else None
        return found < most

    def prepare(self, samples: int) -> float:
        """Return about how many times this work the samples will take."""
        if self._lists_all(_FEW):
            return 0
        level = self._first_small_level()
        worth_listing = min(_LISTED_A_SAMPLE * samples, _MOST_LISTED)
        if _SMALL_CELL << level <= 2 * worth_listing and self._lists_all(2 * worth_listing):
            return 0
        for attempt in itertools.count(1):
            rows = (self._hash(_PILOT, attempt, pilot).prefix(level) for pilot in range(_PILOTS))
            mean = sum(self.cells.count(cell, UNLIMITED) for cell in rows) / _PILOTS
            if mean >= _LEAST_MEAN or not level:
                break
            level -= 1
        risk = _RISK * (0.8 if attempt == 1 else 0.4 / 2**attempt)  # these sum to _RISK
        self.plan = plan_for(level, mean, risk)._replace(delta=_RISK)
        return samples / self.plan.taken / (2 * _PILOTS)

    def _first_small_level(self) -> int:
        """Two logarithmic searches over the prefixes of one hash, the first a model a level."""
        function = self._hash(_SEARCH)
        empty = first_level_below(1, self.cells, function)
        guess = max(1, empty - _SMALL_CELL.bit_length() + 1)
        return first_level_below(_SMALL_CELL, self.cells, function, guess)

    def tables(self, samples: int) -> Iterator[Mask]:
        """A row a sample and a column a variable, from 0. Only the counted ones mean anything."""
        random = np.random.default_rng((self._seed, _CHOICE))
        is_original = self._hashed < self._columns
        for rows in (
            self._from_cells(samples) if self._all_models is None else self._from_list(samples)
        ):
            table = random.integers(2, size=(len(rows), self._columns), dtype=np.bool_)
            table[:, self._hashed[is_original]] = rows[:, is_original]
            yield table

    def _from_list(self, samples: int) -> Iterator[Mask]:
        models, random = self._all_models, np.random.default_rng((self._seed, _CELL))
        assert models is not None
        height = _VALUES_A_TABLE // (self._core.num_vars + 1) + 1
        for done in range(0, samples, height):
            yield models[random.integers(len(models), size=min(height, samples - done))]

    def _from_cells(self, left: int) -> Iterator[Mask]:
        """No thread runs while the caller has the samples."""
        solvers, indices = [self.cells], itertools.count()
        while left:
            size = min(-(-left // self.plan.taken), _CELLS_A_JOB * self._jobs)
            wave = [*itertools.islice(indices, size)]
            solvers += [self._new_cells() for _ in range(len(solvers), min(size, self._jobs))]
            waiting = iter(wave)
            shares = (functools.partial(self._drawn, cells, waiting) for cells in solvers)
            with Workers[tuple[int, Mask]](shares) as workers:
                drawn = dict(workers)
            for index in wave:
                yield (rows := drawn[index][:left])
                left -= len(rows)

    def _drawn(self, cells: BirdCells, indices: Iterator[int]) -> Iterator[tuple[int, Mask]]:
        plan = self.plan
        for index in indices:
            size = cells.count(self._hash(_CELL, index).prefix(plan.level), plan.largest + 1)
            # Sorted, since the order in which a solver finds them depends on its past.
            models = np.unique(cells.bird.models(), axis=0)
            order = np.random.default_rng((self._seed, _CHOICE, index + 1)).permutation(size)
            yield index, models[order[: plan.taken * (plan.taken <= size <= plan.largest)]]


class Preparation(StraightEngine[HashedSampler]):
    """The engine, whose answer is a sampler that is ready."""

    is_estimate = True

    def __init__(self, formula: Formula, request: Request, *, samples: int, jobs: int) -> None:
        super().__init__(formula, request)
        self._sampler, self._samples = HashedSampler(formula, request.seed, jobs), samples
        self._spent, self._times_again = 0, 0.0

    def work(self) -> HashedSampler:
        self._times_again = self._sampler.prepare(self._samples)
        return self._sampler

    def advance(self, steps: int) -> int:
        self._spent += (spent := super().advance(steps))
        return spent

    def estimate(self) -> int:
        """With the drawing."""
        return int((1 + self._times_again) * self._spent) if self.answer else UNLIMITED

    def findings(self) -> str:
        return f"{self._sampler.cells.solver_calls:,} solver calls"
