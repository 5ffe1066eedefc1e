import random

import pytest

from cnftools import Formula
from corpora.forcing import skipped_splits, tiny_cubes
from counters import ExactOptions, count
from counters._engines.search.counter import ExactCounter
from preprocess import support
from tests import brute
from tests.counters._engines.frontier.test_frontier import MAKERS
from tests.counters._engines.search.test_exact import (
    assert_counts,
    clustered_formula,
    random_options,
)
from tests.counters._engines.search.test_leaves import hidden_gates


@pytest.mark.long
@pytest.mark.parametrize("make", [*MAKERS, hidden_gates])
def test_against_brute_force(make):
    skipped = 0
    for seed in range(400):
        rng, formula = random.Random(seed), make(seed)
        given = support(formula) if seed % 3 == 0 else formula
        counter = ExactCounter(given, random_options(rng), seed)
        counter.state.splitting_credit = -(10**9)
        counter.state.checking_credit = rng.choice([-(10**12), 0, 10**12])
        while not (result := counter.run(rng.choice([300, 10**9]))):
            pass
        assert_counts(result, formula)
        skipped += counter.state.skipped_splits > 0
    assert skipped > 50


def test_cubes_are_cut_from_components_that_were_not_split():
    options = ExactOptions(bit_search=False)
    with skipped_splits(), tiny_cubes():
        for formula in map(clustered_formula, range(60)):
            result = count(formula, method="exact", preprocess=False, jobs=3, exact=options)
            assert_counts(result, formula)


def test_only_a_search_that_lists_models_skips():
    rng = random.Random(1)
    parities = [[*brute.literals(rng, 14, 10), v] for v in range(21, 41)]
    dense = Formula(
        [brute.literals(rng, 40, 9) for _ in range(200)],
        xors=parities,
        projection=range(1, 15),
    )
    strip = Formula([[v, v + 1, -v - 2] for v in range(1, 2000)])
    for formula, skips in (dense, True), (strip, False):
        counter = ExactCounter(formula, ExactOptions(), 1)
        assert counter.run().satisfiable
        assert (counter.state.skipped_splits > 0) == skips
