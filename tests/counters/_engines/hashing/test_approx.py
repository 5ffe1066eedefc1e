import numpy as np
import pytest

from cnftools import BarbetError, Formula
from corpora import make_samples
from corpora.forcing import amended, without
from counters import count
from counters._engines.hashing.hash import Hash
from counters._engines.hashing.levels import first_small_level
from counters._engines.hashing.schemes import Rounding
from counters._schedule.rows import Share
from preprocess import renumber
from tests import brute


@pytest.mark.parametrize("preprocess", [True, False])
def test_small_counts_are_exact(preprocess):
    for seed in range(150):
        formula = brute.random_formula(seed, 6, weighted=False)
        result = count(formula, method="approx", preprocess=preprocess)
        assert (result.value, result.exact) == (brute.count(formula), True)
        assert result.satisfiable == (result.value > 0)


@pytest.mark.parametrize("name", make_samples.samples())
def test_estimates_are_within_the_tolerance(name):
    formula, models = make_samples.samples()[name]
    assert models / 1.8 <= count(formula, method="approx").value <= models * 1.8


def test_weights_are_refused_unless_ignored():
    formula = Formula([[1, 2]], weights={1: 0.3})
    with pytest.raises(BarbetError, match="ignore-weights"):
        count(formula, method="approx")
    assert count(formula, method="approx", ignore_weights=True).value == 3
    with pytest.raises(BarbetError, match="kept the weighted count"):
        count(renumber(Formula([[2, 3]], weights={1: 0.3})), ignore_weights=True)


@pytest.mark.parametrize("top", [1, 2, 3, 10, 70])
def test_the_level_search_is_right_and_logarithmic(top):
    for answer in range(1, top + 1):
        for guess in range(top + 2):
            asked = []

            def is_small(level, asked=asked, answer=answer):
                asked.append(level)
                return level >= answer

            assert first_small_level(is_small, top, guess) == answer
            assert all(0 < level < top for level in asked)
            assert len(asked) <= 2 * abs(answer - guess).bit_length() + 3


class ListedCells:
    def __init__(self, models):
        self.models = models

    def count(self, rows, limit):
        sums = self.models @ rows[:, :-1].T.astype(int) % 2
        return min(limit, int((sums == rows[:, -1]).all(axis=1).sum()))


@pytest.mark.parametrize("epsilon", [0.3, 0.8, 5])
def test_a_round_finds_the_first_small_cell_from_any_guess(epsilon):
    for seed in range(40):
        random = np.random.default_rng(seed)
        width = int(random.integers(9, 16))
        scheme, function = Rounding(epsilon, 0.2, width), Hash(width, (seed,))
        most = min(1 << width, 3000)
        numbers = random.choice(1 << width, random.integers(scheme.threshold, most), replace=False)
        cells = ListedCells(numbers[:, None] >> np.arange(width) & 1)
        sizes = [cells.count(function.prefix(m), scheme.threshold) for m in range(width + 1)]
        level = next(m for m, size in enumerate(sizes) if size < scheme.threshold)
        for guess in range(1, width + 2):
            scheme.guess = guess
            assert scheme._first_small_cell(cells, function) == (level, sizes[level])


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_exact_counter_may_overtake_a_slow_first_guess(jobs):
    formula = Formula([[v, v + 1, -v - 2] for v in range(1, 17)], num_vars=20)
    with without("part search"):
        assert not count(formula, method="approx", preprocess=False, jobs=jobs).exact
        with amended({"hashing": {"share": Share(1, 1 / 4), "turn": 1}}):
            result = count(formula, method="approx", preprocess=False, jobs=jobs)
    assert (result.value, result.exact, result.delta) == (brute.count(formula), True, 0)
