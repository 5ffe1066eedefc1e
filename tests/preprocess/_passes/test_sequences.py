"""The one rule: any passes, in any order, in memory or through text, keep the count."""

import random

import pytest

import barbet
import preprocess
from cnftools import dumps, loads
from cnftools._decomposition.cutting import cut_along_tree
from cnftools._formula.formula import NO_VARIABLES, passes_of
from preprocess._passes.eliminate import eliminated
from preprocess._pipeline import all_passes
from preprocess._presets.cost import estimate
from preprocess._presets.searching import _equal_on_a_copy
from tests import brute

VARIANTS = [
    *all_passes().values(),
    preprocess.preprocess,
    preprocess.plain,
    lambda formula: preprocess.preprocess(formula, purpose="approx"),
    lambda formula: barbet.recover(formula, method="complete"),
    lambda formula: barbet.recover(formula, method="complete", effort=1e-7),
    lambda formula: preprocess.sweep(formula, effort=3e-6),
    lambda formula: barbet.blast(formula, cut=3),
    lambda formula: barbet.recover(formula, method="heule"),
    lambda formula: preprocess.eliminate(formula, growth=20),
    lambda formula: eliminated(formula, 20, within=estimate(formula).tree),
    lambda formula: _equal_on_a_copy(formula, 1, NO_VARIABLES).apply(formula),
    cut_along_tree,
    lambda formula: preprocess.support(formula, effort=1e-5),
    lambda formula: loads(dumps(formula)),
]


def check_sequence(seed, most_vars=11):
    rng, original = random.Random(seed), brute.random_formula(seed, most_vars)
    formula, expected = original, brute.count(original)
    for step in rng.choices(VARIANTS, k=rng.randint(1, 7)):
        formula = step(formula)
        if formula.num_vars > 26:
            return
        assert brute.count(formula) == expected, (seed, passes_of(formula))
        assert brute.optshow_is_true(formula), (seed, passes_of(formula))
        assert loads(dumps(formula)) == formula, (seed, passes_of(formula))
    if len(found := brute.models(formula)):
        check_extension(original, formula, int(rng.choice(found)))


def check_extension(original, formula, bits):
    model = [v if bits >> v - 1 & 1 else -v for v in range(1, formula.num_vars + 1)]
    extended = preprocess.extend(original, formula, model)
    assert sum(1 << x - 1 for x in extended if x > 0) in brute.models(original)
    for variable in brute.counted(formula):
        if (origin := formula.origins[variable - 1]) in brute.counted(original):
            assert (extended[origin - 1] > 0) == (model[variable - 1] > 0)


@pytest.mark.parametrize("name", all_passes())
def test_each_pass_keeps_the_count(name):
    for seed in range(5000, 5200):
        formula = brute.random_formula(seed, weighted=seed % 2 == 0)
        result = all_passes()[name](formula)
        assert brute.count(result) == brute.count(formula), seed
        assert brute.optshow_is_true(result), seed
        assert passes_of(result) == (name,)


@pytest.mark.long
@pytest.mark.parametrize("batch", range(5))
def test_random_sequences_keep_the_count(batch):
    for seed in range(250 * batch, 250 * (batch + 1)):
        check_sequence(seed)


def test_the_random_formulas_are_of_every_kind():
    formulas = [brute.random_formula(seed) for seed in range(200)]
    assert {formula.kind for formula in formulas} == {"mc", "pmc", "wmc", "pwmc"}
    assert 20 < sum(len(brute.models(formula)) == 0 for formula in formulas) < 100
    assert sum(len(formula.xors) > 0 for formula in formulas) > 50
