"""The one rule: any passes, in any order, in memory or through text, keep the count."""

import random

import pytest

import barbet
import preprocess
from cnftools import dumps, loads
from preprocess._pipeline import PASSES
from tests import brute

VARIANTS = [
    *PASSES.values(),
    preprocess.preprocess,
    lambda formula: barbet.blast(formula, cut=3),
    lambda formula: barbet.recover(formula, method="heule"),
    lambda formula: preprocess.eliminate(formula, growth=20),
    lambda formula: preprocess.support(formula, conflicts=1),
    lambda formula: loads(dumps(formula)),
]


def check_sequence(seed, most_vars=11):
    rng, formula = random.Random(seed), brute.random_formula(seed, most_vars)
    expected = brute.count(formula)
    for step in rng.choices(VARIANTS, k=rng.randint(1, 7)):
        formula = step(formula)
        if formula.num_vars > 26:
            return
        assert brute.count(formula) == expected, (seed, formula._passes)
        assert brute.optshow_is_true(formula), (seed, formula._passes)
        assert loads(dumps(formula)) == formula, (seed, formula._passes)


@pytest.mark.parametrize("batch", range(8))
def test_random_sequences_keep_the_count(batch):
    for seed in range(250 * batch, 250 * (batch + 1)):
        check_sequence(seed)


def test_the_random_formulas_are_of_every_kind():
    formulas = [brute.random_formula(seed) for seed in range(200)]
    assert {formula.kind for formula in formulas} == {"mc", "pmc", "wmc", "pwmc"}
    assert 20 < sum(len(brute.models(formula)) == 0 for formula in formulas) < 100
    assert sum(len(formula.xors) > 0 for formula in formulas) > 50
