"""Samples from a circuit: down from the root, each choice in proportion to its count."""

from collections.abc import Iterator

import numpy as np

from cnftools._formula.rows import Mask, row_at
from cnftools._gf2.packed import bit_at
from cnftools._kernels import Int8s, Int32s, Int64s, State, entry, kernel, popcount
from cnftools._runtime.budget import Budget, check_time, exhausted
from cnftools._structures.random import Random, random_word, seeded
from counters._compiled.values import ONE, TWO, Evaluation, Values
from counters._numbers.nodes import DECISION, LINEAR
from counters._numbers.numbers import BOTH_WEIGHTS, TRUE_WEIGHT
from counters._numbers.reals import draws_part

_VALUES_A_TABLE = 1 << 20


class _Draws(State):
    values: Values
    random: Random
    pending: Int32s
    budget: Budget
    point: Int64s  # a bit for each column of a system


def drawn_tables(evaluation: Evaluation, count: int, seed: int) -> Iterator[Mask]:
    """A row a sample and a column a variable, from 0. The count must be positive."""
    draws = _Draws(values=evaluation.values, random=seeded(seed))
    width = evaluation.values.nodes.leaves // 3
    height = 64 * (_VALUES_A_TABLE // (64 * width) + 1)
    for done in range(0, count, height):
        draws.budget = Budget()
        table = np.zeros(width * min(height, count - done), np.int8)
        _draw_rows(draws, table, width)
        check_time()
        yield table.reshape(-1, width).view(np.bool_)


@kernel
def _draw_leaf(d: _Draws, leaf: int) -> bool:
    v, true = d.values, leaf - BOTH_WEIGHTS
    if leaf % 3 != BOTH_WEIGHTS:
        return leaf % 3 == TRUE_WEIGHT
    if v.sizes[leaf] == TWO and v.sizes[true] == ONE:
        return random_word(d.random) < 0
    return draws_part(d.random, v.words, v.starts, true, leaf)


@kernel
def _draw_solution(d: _Draws, index: int, table: Int8s, start: int) -> None:
    """Any point, corrected in each row's pivot, which no other row has."""
    v, point = d.values, d.point
    children, first = row_at(v.nodes.children, index), v.nodes.systems[v.nodes.places[index]]
    point.clear()
    for _ in range((first + len(children) + 63) >> 6):
        point.append(random_word(d.random))
    for row in range(v.systems[v.places[index]]):
        at, overlap = v.places[index] + 1 + row * (len(point) + 1), 0
        for word in range(len(point)):
            overlap ^= point[word] & v.systems[at + 1 + word]
        d.budget.spent += len(point) >> 4
        pivot = v.systems[at] >> 1
        point[pivot >> 6] ^= ((popcount(overlap) ^ v.systems[at]) & 1) << (pivot & 63)
    for position in range(len(children)):
        table[start + children[position] // 3] = bit_at(point, 0, first + position)


@entry
def _draw_rows(d: _Draws, table: Int8s, width: int) -> None:
    v, nodes = d.values, d.values.nodes
    for start in range(0, len(table), width):
        d.pending.append(len(v.sizes) - 1)
        while len(d.pending):
            node = d.pending.pop()
            index = node - nodes.leaves
            children = row_at(nodes.children, index)
            d.budget.spent += 1 + len(children)
            if exhausted(d.budget):
                return
            if nodes.kinds[index] == LINEAR:
                _draw_solution(d, index, table, start)
            elif nodes.kinds[index] == DECISION:
                is_first = draws_part(d.random, v.words, v.starts, children[0], node)
                d.pending.append(children[0] if is_first else children[1])
            else:
                for child in children:
                    if child < nodes.leaves:
                        table[start + child // 3] = _draw_leaf(d, child)
                    else:
                        d.pending.append(child)
