import random

import numpy as np

from cnftools._decomposition.path.diagrams import Diagrams, add_constants, inner_nodes, make_nodes


def test_a_truth_table_gets_one_node_for_each_subfunction_that_tests_its_first_variable():
    for seed in range(200):
        rng, size = random.Random(seed), seed % 7 + 1
        values = [int(rng.random() < seed % 10 / 10) for _ in range(1 << size)]
        add_constants(diagrams := Diagrams())
        nodes = np.array(values, np.int32)
        for bit in range(size):
            highs, lows, nodes = nodes[1::2].copy(), nodes[::2].copy(), nodes[::2].copy()
            make_nodes(diagrams, size - bit, highs, lows, nodes)
        table = dict(enumerate(inner_nodes(diagrams).tolist(), 2))
        for point, value in enumerate(values):
            node = nodes[0]
            while node in table:
                level, high, low = table[node]
                node = high if point >> size - level & 1 else low
            assert node == value
        halves = {
            (tuple(values[at : at + width]), tuple(values[at + width : at + 2 * width]))
            for width in (1 << bit for bit in range(size))
            for at in range(0, len(values), 2 * width)
        }
        assert len(table) == sum(low != high for low, high in halves)
