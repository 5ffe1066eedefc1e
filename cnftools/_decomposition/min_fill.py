"""Greedy elimination orders on a matrix of bits: the vertex that adds the fewest edges goes next.

Random noise breaks ties. On later tries it also overrules a few edges, to find other orders.
"""

import math

import numpy as np

from cnftools._formula.rows import RowBuffer, Rows, Variables, end_row, row_at, row_count
from cnftools._gf2.packed import append_columns, bit_at, flip_bit
from cnftools._kernels import Int32s, Int64s, State, entry, kernel, trailing_zeros
from cnftools._runtime.budget import Budget, exhausted
from cnftools._structures.random import Random, random_below
from cnftools._structures.sorting import item_of, keyed

HOPELESS_WIDTH = 200  # no order is sought past it
LARGEST_MATRIX = 16_000  # vertices
_GONE, _STALE = 1 << 62, -1
_HIGHEST_KEY = 1 << 29


class _Matrix(State):
    size: int
    words: int
    edges: Int64s  # a row of bits for each vertex
    fills: Int64s  # the pairs of a vertex's neighbours that are not adjacent
    cheapest: Int64s  # by word of a row: the best of its 64 vertices, keyed
    degrees: Int32s
    noise: Int32s
    bags: RowBuffer
    random: Random
    budget: Budget


def min_fill_bags(
    vertices: Variables, cliques: Rows, cost_to_beat: float, random: Random, budget: Budget
) -> Rows | None:
    """The bags of one order of these sorted vertices, or None if it is no cheaper.

    What is left when the width is hopeless, or the budget ends, goes into one bag.
    """
    size = len(vertices)
    numbers = np.searchsorted(vertices, cliques.literals).astype(np.int32)
    matrix = _Matrix(size=size, words=(size + 63) // 64, random=random, budget=budget)
    if not _eliminate_all(matrix, RowBuffer.reading(Rows(numbers, cliques.offsets)), cost_to_beat):
        return None
    bags = matrix.bags.take()
    return Rows(vertices[bags.literals], bags.offsets)


@kernel
def _toggle_edge(m: _Matrix, left: int, right: int, change: int) -> None:
    for end, other in ((left, right), (right, left)):
        flip_bit(m.edges, end * m.words, other)
        m.degrees[end] += change
        m.cheapest[end >> 6] = _STALE


@kernel
def _connect(m: _Matrix, left: int, right: int) -> None:
    """Add an edge if it is new, keeping every fill count right."""
    if left == right or bit_at(m.edges, left * m.words, right):
        return
    common = 0
    for word in range(m.words):
        both = m.edges[left * m.words + word] & m.edges[right * m.words + word]
        while both:
            m.fills[64 * word + trailing_zeros(both)] -= 1
            m.cheapest[word] = _STALE
            common += 1
            both &= both - 1
    m.budget.spent += 1 + ((m.words + common) >> 4)
    m.fills[left] += m.degrees[left] - common
    m.fills[right] += m.degrees[right] - common
    _toggle_edge(m, left, right, 1)


@kernel
def _build(m: _Matrix, cliques: RowBuffer, is_retry: bool) -> None:
    m.edges.grow(m.size * m.words, 0)
    m.fills.grow(m.size, 0)
    m.degrees.grow(m.size, 0)
    m.cheapest.grow(m.words, _STALE)
    m.budget.spent += m.size + (len(m.edges) >> 4)
    spread = 16 << random_below(m.random, 4) * is_retry
    for _ in range(m.size):
        m.noise.append(random_below(m.random, spread))
    for index in range(row_count(cliques)):
        clique = row_at(cliques, index)
        m.budget.spent += len(clique) * len(clique) >> 4
        for second in range(0 if exhausted(m.budget) else len(clique)):
            for first in range(second):
                _connect(m, clique[first], clique[second])


@kernel
def _cheapest(m: _Matrix) -> int:
    best = _GONE
    m.budget.spent += m.words >> 5
    for word in range(m.words):
        if m.cheapest[word] == _STALE:
            m.cheapest[word] = _GONE
            m.budget.spent += 3
            for vertex in range(64 * word, min(64 * word + 64, m.size)):
                fill = m.fills[vertex]
                if fill < _GONE:
                    key = min(16 * fill + m.noise[vertex] * (fill > 0), _HIGHEST_KEY)
                    m.cheapest[word] = min(m.cheapest[word], keyed(key, vertex))
        best = min(best, m.cheapest[word])
    return item_of(best)


@kernel
def _eliminate(m: _Matrix, vertex: int) -> None:
    listed, size = m.bags.literals, m.degrees[vertex]
    listed.append(vertex)
    append_columns(m.edges, vertex * m.words, m.words, listed)
    end_row(m.bags)
    around = listed.span(len(listed) - size, size)
    m.budget.spent += size * size >> 5
    for second in range(size if m.fills[vertex] else 0):
        for first in range(second):
            _connect(m, around[first], around[second])
    for neighbour in around:
        m.fills[neighbour] -= m.degrees[neighbour] - size
        _toggle_edge(m, vertex, neighbour, -1)
    m.fills[vertex], m.cheapest[vertex >> 6] = _GONE, _STALE


@kernel
def _finish_in_one_bag(m: _Matrix) -> None:
    for vertex in range(m.size):
        if m.fills[vertex] < _GONE:
            m.bags.literals.append(vertex)
    end_row(m.bags)


@entry
def _eliminate_all(m: _Matrix, cliques: RowBuffer, cost_to_beat: float) -> bool:
    _build(m, cliques, cost_to_beat < math.inf)
    cost = 0.0
    while cost < cost_to_beat and row_count(m.bags) < m.size:
        vertex = _cheapest(m)
        if m.degrees[vertex] >= HOPELESS_WIDTH or exhausted(m.budget):
            _finish_in_one_bag(m)
            last = len(row_at(m.bags, row_count(m.bags) - 1)) - 1
            return cost + 2.0 ** min(last, HOPELESS_WIDTH) < cost_to_beat
        cost += 2.0 ** m.degrees[vertex]
        _eliminate(m, vertex)
    return cost < cost_to_beat
