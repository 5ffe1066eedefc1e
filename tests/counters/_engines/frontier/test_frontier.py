import itertools
import math
import random

import numpy as np
import pytest

from cnftools import Formula
from cnftools._decomposition.path.order import narrow_order
from cnftools._formula.formula import has_empty_clause
from cnftools._runtime.budget import Budget
from corpora.forcing import eager_frontier
from counters import ExactOptions, count
from counters._engines.frontier.frontier import Frontier
from preprocess import support
from tests import brute
from tests.counters._engines.search.test_exact import assert_counts, clustered_formula

MAKERS = [lambda seed: brute.random_formula(seed, 15), clustered_formula]


def order_of(formula):
    return narrow_order(formula.clauses + formula.xors, formula.num_vars, Budget(), 0)


def path_colourings(vertices, colours):
    """Each vertex has some colours, and neighbours share none."""
    rows = np.arange(1, vertices * colours + 1).reshape(vertices, colours)
    conflicts = np.stack([-rows[:-1].ravel(), -rows[1:].ravel()], axis=1)
    return Formula(rows.tolist() + conflicts.tolist())


@pytest.mark.long
@pytest.mark.parametrize("make", MAKERS)
def test_any_order_against_brute_force(make):
    collected = stopped = 0
    for seed in range(300):
        rng, formula = random.Random(seed), make(seed)
        given = support(formula) if seed % 3 == 0 else formula
        used = sorted({abs(x) for row in given.clauses + given.xors for x in row})
        if not used or has_empty_clause(given):
            continue
        frontier = Frontier(given, np.array(rng.sample(used, len(used))), 1 << 30)
        frontier._layers.nodes_kept = -(1 << 20) * (seed % 2)  # collects at the first level
        while not (result := frontier.run(20 + frontier.spent // 4)):
            stopped += 1
        assert_counts(result, formula)
        collected += frontier._layers.nodes_kept > 2
    assert collected > 20
    assert stopped > 100


@pytest.mark.long
@pytest.mark.parametrize("make", MAKERS)
def test_taking_turns_against_brute_force(make):
    engines = []
    with eager_frontier():
        for seed in range(100):
            options = ExactOptions(memory=[100, 100, 0.05][seed % 3], bit_search=False)
            formula = make(seed)
            result = count(formula, method="exact", preprocess=seed % 4 == 0, exact=options)
            assert_counts(result, formula)
            engines.append(result.engine)
    assert engines.count("frontier") > 50


def test_long_rows_cross_a_cut_as_one_bit():
    vertices, colours = 6, 40
    formula = path_colourings(vertices, colours)
    order = order_of(formula)
    # By inclusion and exclusion of the vertices that have a colour.
    independent = [s for s in range(1 << vertices) if not s & s >> 1]
    expected = sum(
        (-1) ** (vertices - allowed.bit_count())
        * sum(s & ~allowed == 0 for s in independent) ** colours
        for allowed in range(1 << vertices)
    )
    assert order.width < colours / 3
    assert Frontier(formula, order.variables, 1 << 26).run(10**8).value == expected


def test_a_shuffled_strip_is_ordered_along_its_length():
    names = np.array(random.Random(1).sample(range(1, 1201), 1200)).reshape(200, 6)
    edges = [pair for line in (*names, *names.T) for pair in itertools.pairwise(line)]
    order = order_of(Formula(edges))
    place = {variable: at for at, variable in enumerate(order.variables.tolist())}
    widths = [
        len({max(edge, key=place.get) for edge in edges if sum(place[v] < cut for v in edge) == 1})
        for cut in range(1201)
    ]
    assert sorted(place) == [*range(1, 1201)]
    assert order.width == max(widths) <= 7
    assert order.cost == pytest.approx(sum(math.exp(0.4 * width) for width in widths))


def test_it_gives_up_past_its_memory():
    formula = path_colourings(6, 40)
    frontier = Frontier(formula, np.arange(1, 241), 1 << 20)
    while not frontier.has_given_up():
        assert frontier.run(10**5) is None
    assert frontier._layers.diagrams.words.array().nbytes < 1 << 20
