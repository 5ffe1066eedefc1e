import pytest

from cnftools import BarbetError, Formula
from corpora import make_samples
from counters import count
from counters._levels import first_small_level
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
    with pytest.warns(UserWarning, match="kept the weighted count"):
        count(renumber(formula), ignore_weights=True)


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
