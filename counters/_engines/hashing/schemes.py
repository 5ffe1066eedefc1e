"""The counters that enumerate small cells. Each is its constants and one round."""

import abc
import math
from fractions import Fraction

import numpy as np

from counters._engines.hashing.cells import Cells
from counters._engines.hashing.confidence import Failure
from counters._engines.hashing.densities import least_densities, prefix_densities
from counters._engines.hashing.hash import Hash
from counters._engines.hashing.levels import first_level_below, first_small_level

Key = tuple[int, ...]  # the seed and the round's number, from which all its hashes come
_NEARLY_FULL = 0.8  # of the threshold


class Scheme(abc.ABC):
    """The estimate is the median of `rounds` rounds. A round depends on its key alone."""

    copies = 1  # of the formula, whose count is then the estimate's root
    threshold: int  # a cell with fewer models is small, and a formula is counted exactly
    rounds: int
    failure: Failure | None = None  # if None, nothing is promised of an unfinished run

    def __init__(self, epsilon: float, delta: float, width: int) -> None:
        self.epsilon, self.width = epsilon, width
        self.guess = 1  # of the level, from the last round; it changes only the effort
        self.pivot = 9.84 * (1 + 1 / epsilon) ** 2
        self.threshold = math.ceil(1 + self.pivot * (1 + epsilon / (1 + epsilon)))

    def prepare(self, cells: Cells, key: Key) -> None:
        """Work that all rounds gain from. Most schemes have none."""
        return

    def tolerance_of_whole(self, estimate: Fraction | int) -> float:
        """The epsilon that holds for the estimate as it is printed."""
        return self.epsilon

    @abc.abstractmethod
    def run_round(self, cells: Cells, key: Key) -> Fraction | int | None:
        """One estimate."""


class ApproxMc1(Scheme):
    """Linear search, with a new hash at every level. A round that finds no small cell is void."""

    def __init__(self, epsilon: float, delta: float, width: int) -> None:
        super().__init__(epsilon, delta, width)
        self.threshold = 2 * math.ceil(3 * math.sqrt(math.e) * (1 + 1 / epsilon) ** 2) + 1
        self.rounds = math.ceil(35 * (math.log2(3) - math.log2(delta)))

    def run_round(self, cells: Cells, key: Key) -> int | None:
        for level in range(1, self.width + 1):
            size = cells.count(Hash(self.width, (*key, level)).prefix(level), self.threshold)
            if 0 < size < self.threshold:
                return size << level
        return None


class ApproxMc2(Scheme):
    """Prefix slices of one hash, searched in a logarithmic number of cells."""

    def __init__(self, epsilon: float, delta: float, width: int) -> None:
        super().__init__(epsilon, delta, width)
        self.failure = Failure(0.36)
        self.rounds = self.failure.rounds_for(delta)

    def run_round(self, cells: Cells, key: Key) -> Fraction | int:
        level, size = self._first_small_cell(cells, Hash(self.width, key))
        return size * (1 << level)

    def _first_small_cell(self, cells: Cells, function: Hash) -> tuple[int, int]:
        sizes: dict[int, int] = {}

        def size_at(level: int) -> int:
            if level not in sizes:
                sizes[level] = cells.count(function.prefix(level), self.threshold)
            return sizes[level]

        self.guess = first_small_level(
            lambda m: size_at(m) < self.threshold, self.width, self.guess
        )
        return self.guess, size_at(self.guess)


class Rounding(ApproxMc2):
    """ApproxMC2's cell, reached through siblings to reuse models, with Yang and Meel's rounding."""

    def __init__(self, epsilon: float, delta: float, width: int) -> None:
        super().__init__(epsilon, delta, width)
        root = math.sqrt(2)
        table = [
            (root - 1, self.pivot * math.sqrt(1 + 2 * epsilon) / 2, Failure(0.262, 0.169)),
            (1, self.pivot / root, Failure(0.157, 0.169)),
            (3, self.pivot, Failure(0.085, 0.169)),
            (4 * root - 1, self.pivot, Failure(0.055, 0.044)),
            (math.inf, self.pivot * root, Failure(0.023, 0.044)),
        ]
        _, self.rounded, self.failure = next(row for row in table if epsilon < row[0])
        self.rounds = self.failure.rounds_for(delta)

    def prepare(self, cells: Cells, key: Key) -> None:
        """Find where cells turn empty, which costs one model a level, not a cell's worth."""
        empty = first_level_below(1, cells, Hash(self.width, key))
        self.guess = max(1, empty - self.threshold.bit_length() + 2)

    def run_round(self, cells: Cells, key: Key) -> Fraction:
        level, size = self._first_small_cell(cells, Hash(self.width, key))
        return Fraction(max(size, self.rounded) if self.epsilon < 3 else self.rounded) * (
            1 << level
        )

    def _first_small_cell(self, cells: Cells, function: Hash) -> tuple[int, int]:
        """Exhausting a cell costs almost as much as one twice its size, so it is done seldom."""
        big, level, step = 0, min(self.guess, self.width), 1
        while (size := cells.count(function.prefix(level), self.threshold)) == self.threshold:
            if level == self.width:
                return level, size
            big, level, step = level, min(level + step, self.width), 2 * step
        while level - 1 > big:
            room = int(math.log2(self.threshold / (size + math.sqrt(size) + 1)))
            lower = max(level - max(room, 1), big + 1)
            if lower < level - 1:
                found = cells.count(function.prefix(lower), self.threshold)
            else:  # a cell is the one above it and that one's sibling
                found = size + cells.count(function.sibling(level), self.threshold - size)
            if found == self.threshold:
                big = lower
            else:
                level, size = lower, found
        self.guess = level + (size > _NEARLY_FULL * self.threshold)
        return level, size


class SparseCount2(Scheme):
    """Sparse prefix slices on several copies of the formula, asked only whether a cell is empty."""

    def __init__(self, epsilon: float, delta: float, width: int) -> None:
        self.copies = math.ceil(math.log(4) / math.log1p(epsilon))
        super().__init__(epsilon, delta, self.copies * width)
        self.threshold = 1
        self.rounds = math.ceil((math.log(max(self.width, 1)) - math.log(delta)) / 0.0042)
        self.densities = np.zeros(0)

    def prepare(self, cells: Cells, key: Key) -> None:
        self.densities = prefix_densities(self.width)

    def tolerance_of_whole(self, estimate: Fraction | int) -> float:
        """The copies' estimate is above 1/4 of their count and below 9/4. Its root is rounded."""
        whole, just_below = round(estimate), 1 - 1e-12
        most = math.ceil(estimate * Fraction(4 ** (1 / self.copies) * just_below)) - 1
        least = math.ceil(estimate / Fraction((9 / 4) ** (1 / self.copies)))
        needed = max(Fraction(most, whole), Fraction(whole, least)) - 1
        return self.epsilon if needed <= self.epsilon else math.ceil(needed * 10**6) / 10**6

    def run_round(self, cells: Cells, key: Key) -> int:
        self.guess = first_level_below(1, cells, Hash(self.width, key, self.densities), self.guess)
        return 1 << (self.guess - 1)  # the paper's 2^m can be 4.5 times too high


class SparseCount(SparseCount2):
    """Linear search, where a majority of independent sparse hashes decides each level."""

    def __init__(self, epsilon: float, delta: float, width: int) -> None:
        super().__init__(epsilon, delta, width)
        self.trials, self.rounds = self.rounds, 1

    def prepare(self, cells: Cells, key: Key) -> None:
        self.densities = least_densities(self.width)

    def run_round(self, cells: Cells, key: Key) -> int:
        levels = range(1, self.width + 1)
        return 1 << next(
            (m - 1 for m in levels if self._is_mostly_empty(cells, key, m)), self.width
        )

    def _is_mostly_empty(self, cells: Cells, key: Key, level: int) -> bool:
        densities, votes = np.full(level, self.densities[level - 1]), [0, 0]
        while max(votes) <= self.trials // 2:
            function = Hash(self.width, (*key, level, sum(votes)), densities)
            votes[cells.count(function.prefix(level), 1)] += 1
        return votes[0] > votes[1]
