import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

import counters
from cnftools import Formula
from cnftools._decomposition.decompose import decompose
from cnftools._decomposition.graph import primal_graph
from cnftools._formula.variables import keeping, used_mask
from preprocess import factor, fold, renumber
from preprocess._passes.eliminate import eliminated
from preprocess._presets.cost import estimate
from tests import brute
from tests.seeds import seeded

CORE = list(itertools.combinations(range(1, 11), 3))  # too wide to fold


def exact(formula):
    return counters.count(formula, rational=True, preprocess=False).value


def sparse_formula(seed):
    """Positive weights and few clauses, so that much of it folds."""
    rng = random.Random(seed)
    size = rng.randint(3, 12)
    clauses = [
        brute.literals(rng, size, rng.choice([2, 2, 3])) for _ in range(rng.randint(1, size))
    ]
    xors = [brute.literals(rng, size, 3) for _ in range(rng.choice([0, 0, 1]))]
    shown = rng.sample(range(1, size + 1), rng.choice([size, size, size // 2]))
    weighted = shown[: rng.choice([0, size])]
    weights = {x: Fraction(rng.randint(1, 5), 4) for v in weighted for x in (v, -v)}
    return Formula(clauses, xors=xors, num_vars=size, projection=shown, weights=weights)


@seeded(400)
def test_folding_keeps_the_count_under_each_assignment_to_the_kept_variables(seeds):
    folded = 0
    for seed in seeds:
        given = keeping(sparse_formula(seed), np.arange(1, 3, dtype=np.int32))
        result = fold(given)
        folded += result.clauses != given.clauses
        assert bool(result.weights) <= bool(given.weights), seed
        for cube in itertools.product((1, -1), (2, -2)):
            assert exact(brute.given(result, cube)) == brute.count(brute.given(given, cube)), seed
    assert folded > len(seeds) / 3


def test_a_weighted_leaf_becomes_a_weight():
    given = Formula([*CORE, [1, 11], [-11, 12]], weights={11: Fraction(1, 3), 12: Fraction(1, 5)})
    result = fold(given)
    assert list(result.clauses.where(result.clauses.lengths() > 1)) == [*map(list, CORE)]
    assert 1 in result.weights and brute.count(result) == brute.count(given)


def test_an_unweighted_leaf_goes_only_if_its_count_is_constant():
    uneven = Formula([*CORE, [1, 11]])
    assert fold(uneven).clauses == uneven.clauses
    even = Formula([*CORE, [1, 11, 12], [-1, -11, 12]])
    assert not used_mask(fold(even))[11:13].any()
    assert brute.count(fold(even)) == brute.count(even)


def test_small_components_become_one_number():
    pairs = [[v, v + 1] for v in range(11, 51, 2)]
    result = renumber(fold(Formula([*CORE, *pairs])))
    assert result.num_vars < 50 and exact(result) == 56 * 3**20


@pytest.mark.parametrize("projection", [None, range(1, 13), range(1, 7)])
def test_factoring_keeps_the_count_of_dense_binary_clauses(projection):
    factored = 0
    for seed in range(40):
        rng = random.Random(seed)
        literals = brute.literals(rng, 13, 13)
        pairs = [pair for pair in itertools.combinations(literals, 2) if rng.random() < 0.93]
        given = Formula([*pairs, [-x for x in literals[:4]]], projection=projection, num_vars=13)
        result = factor(given)
        factored += len(result.clauses) < len(given.clauses)
        assert brute.count(result) == brute.count(given) and brute.optshow_is_true(result), seed
    assert factored > 30


def test_factoring_narrows_at_most_one():
    result = factor(Formula(itertools.combinations(range(-60, 0), 2)))
    assert len(result.clauses) < 300 and decompose(primal_graph(result)).width < 40
    assert exact(result) == 61


def ladder(length):
    """Each gate reads two of the last few wires, and clauses tie the gates down."""
    rng, clauses = random.Random(length), []
    for gate in range(9, length):
        left, right, other = (rng.choice((v, -v)) for v in rng.sample(range(gate - 8, gate), 3))
        clauses += [[gate, -left, -right], [-gate, left], [-gate, right]] * (gate % 4 > 0)
        clauses += [[gate, other, rng.choice((left, -left))]] * (gate % 4 == 0)
    return Formula(clauses)


def test_elimination_within_a_tree_keeps_it_narrow():
    given = ladder(400)
    before = estimate(given).tree
    careful = eliminated(given, 16, within=before)
    assert used_mask(careful).sum() < 0.7 * given.num_vars
    assert estimate(careful).tree.width <= before.width < estimate(eliminated(given, 99)).tree.width
    assert exact(careful) == exact(given)
