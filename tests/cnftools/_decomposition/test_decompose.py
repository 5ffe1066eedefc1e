import itertools
import random

import numpy as np
import pytest

from cnftools import Formula
from cnftools._decomposition import decompose as module
from cnftools._decomposition.decompose import decompose
from cnftools._decomposition.depths import depths_in
from cnftools._decomposition.graph import incidence_graph, primal_graph
from counters._engines.search.counter import ExactCounter
from counters._options import ExactOptions


def assert_is_decomposition(tree, graph):
    bags, parents = [set(bag) for bag in tree.bags], tree.parents.tolist()
    for clique in graph.cliques:
        assert set(clique) <= bags[min(tree.places[clique])]
    for vertex in range(1, graph.size + 1):
        holders = [index for index, bag in enumerate(bags) if vertex in bag]
        tops = [i for i in holders if parents[i] < 0 or vertex not in bags[parents[i]]]
        assert tops == [tree.places[vertex]]
    assert tree.width == max(map(len, bags)) - 1


def random_formula(rng, size, rows, longest):
    lengths = [rng.randint(1, min(longest, size)) for _ in range(rows)]
    return Formula([rng.sample(range(1, size + 1), k) for k in lengths], num_vars=size)


def grid(height, length):
    cells = np.arange(1, height * length + 1).reshape(height, length)
    pairs = [(cells[:, :-1], cells[:, 1:]), (cells[:-1], cells[1:])]
    return Formula(np.concatenate([np.stack([a.ravel(), b.ravel()], 1) for a, b in pairs]))


@pytest.mark.parametrize("largest_matrix", [3, 16_000])
@pytest.mark.parametrize("graph_of", [primal_graph, incidence_graph])
def test_every_result_is_a_decomposition(graph_of, largest_matrix, monkeypatch):
    monkeypatch.setattr(module, "LARGEST_MATRIX", largest_matrix)
    rng = random.Random(1)
    for _ in range(60):
        size = rng.randint(1, 90)
        graph = graph_of(random_formula(rng, size, rng.randint(0, 2 * size), rng.randint(2, 6)))
        tree = decompose(graph, rng.choice([0, 100_000]), rng.randrange(9))
        assert_is_decomposition(tree, graph)
        assert depths_in(tree).min() == 0


def test_a_hopeless_graph_ends_in_one_bag():
    graph = primal_graph(random_formula(random.Random(2), 400, 3000, 5))
    tree = decompose(graph, 10**9)
    assert_is_decomposition(tree, graph)
    assert tree.width >= 200 and len(tree.bags) < 300


def test_known_widths():
    clique = Formula(itertools.combinations(range(1, 31), 2))
    assert decompose(primal_graph(clique)).width == 29
    assert decompose(primal_graph(grid(3, 200))).width == 3
    assert decompose(primal_graph(Formula())).width == 0


def test_a_long_row_is_one_vertex_of_the_incidence_graph():
    formula = Formula([range(1, 41)], xors=[range(1, 41)])
    assert decompose(primal_graph(formula)).width == 39
    assert decompose(incidence_graph(formula)).width == 2


def test_more_steps_give_a_cheaper_tree():
    graph = primal_graph(random_formula(random.Random(3), 500, 600, 3))
    assert decompose(graph, 3_000_000).cost < decompose(graph).cost / 2


def test_a_graph_past_the_largest_matrix_stays_narrow():
    assert decompose(primal_graph(grid(5, 8000))).width <= 12


def test_a_tall_tree_is_halved_again_and_again():
    assert depths_in(decompose(primal_graph(grid(1, 100_000)))).max() < 100


def test_a_chain_takes_about_linear_steps():
    def steps(length):
        counter = ExactCounter(grid(1, length), ExactOptions(), 1)
        before, count = 1, 2
        for _ in range(length - 1):
            before, count = count, before + count
        assert counter.run(10**8).value == count
        return counter.steps

    assert steps(30_000) < 20 * steps(3_000)
