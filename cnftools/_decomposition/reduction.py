"""Eliminates the vertices that need no thought, and leaves the core of the graph.

A vertex is safe to eliminate if its neighbours are a clique, or if all but one are and it has no
more of them than the width must be anyway. A core that is still too large for a matrix loses its
vertices of lowest degree too.
"""

import numpy as np

from cnftools._decomposition.edges import (
    Edges,
    add_clique,
    add_vertices,
    is_edge,
    neighbours_of,
    remove_vertex,
)
from cnftools._decomposition.graph import Graph
from cnftools._formula.rows import RowBuffer, Rows, Variables, append_row, row_at, row_count
from cnftools._kernels import Int8s, Int32s, State, entry, kernel
from cnftools._runtime.budget import Budget, exhausted

_HIGHEST_DEGREE = 40
_HIGHEST_TESTED = 16


class _Reducer(State):
    edges: Edges
    lower_bound: int
    largest_core: int
    remaining: int
    queue: Int32s
    is_queued: Int8s
    bags: RowBuffer
    core: Int32s  # the ends of each edge
    budget: Budget


def reduced(graph: Graph, largest_core: int, budget: Budget) -> tuple[Rows, Variables, Rows]:
    """The bags of the eliminated vertices, the other vertices, and the edges between those.

    If the budget ends too soon, no vertex is eliminated and no edge is listed.
    """
    reducer = _Reducer(lower_bound=2, largest_core=largest_core, budget=budget)
    _reduce(reducer, RowBuffer.reading(graph.cliques), graph.size)
    rest = np.flatnonzero(reducer.edges.degrees.array()[1:] >= 0).astype(np.int32) + 1
    return reducer.bags.take(), rest, Rows.of_table(reducer.core.take().reshape(-1, 2))


@kernel
def _is_safe(r: _Reducer, vertex: int) -> bool:
    """`left` and `right` are the neighbours, if any, that every missing edge so far has."""
    around, left, right = neighbours_of(r.edges, vertex), -1, -1
    for second in range(len(around)):
        r.budget.spent += second
        for first in range(second):
            ends = around[first], around[second]
            if is_edge(r.edges, ends[0], ends[1]):
                continue
            if left < 0:
                left, right = ends
            left, right = left * (left in ends), right * (right in ends)
            if len(around) > r.lower_bound or not (left or right):
                return False
    r.lower_bound = max(r.lower_bound, len(around))
    return True


@kernel
def _enqueue(r: _Reducer, vertex: int) -> None:
    if not r.is_queued[vertex] and 0 <= r.edges.degrees[vertex] <= _HIGHEST_DEGREE:
        r.is_queued[vertex] = 1
        r.queue.append(vertex)


@kernel
def _eliminate(r: _Reducer, vertex: int) -> None:
    remove_vertex(r.edges, vertex)
    around = r.edges.neighbours[vertex]
    r.budget.spent += 1 + len(around) * len(around) // 2
    r.bags.literals.append(vertex)
    append_row(r.bags, around.whole())
    add_clique(r.edges, around.whole())
    r.remaining -= 1
    for other in around:
        _enqueue(r, other)


@kernel
def _sweep(r: _Reducer, forced_degree: int) -> None:
    r.budget.spent += len(r.is_queued) >> 3
    for vertex in range(1, len(r.is_queued)):
        _enqueue(r, vertex)
    for vertex in r.queue:
        degree, r.is_queued[vertex] = r.edges.degrees[vertex], 0
        if exhausted(r.budget):
            continue
        is_forced = degree <= forced_degree and r.remaining > r.largest_core
        if is_forced or (degree <= _HIGHEST_TESTED and _is_safe(r, vertex)):
            _eliminate(r, vertex)
    r.queue.clear()


@kernel
def _lowest_degree(r: _Reducer) -> int:
    lowest = _HIGHEST_DEGREE
    for degree in r.edges.degrees:
        lowest = min(lowest, degree) if degree > 0 else lowest
    return lowest


@entry
def _reduce(r: _Reducer, cliques: RowBuffer, size: int) -> None:
    add_vertices(r.edges, size)
    r.is_queued.grow(size + 1, 0)
    r.remaining = size
    for index in range(row_count(cliques)):
        clique = row_at(cliques, index)
        r.budget.spent += len(clique) * len(clique) >> 2
        if exhausted(r.budget):
            return
        r.lower_bound = max(r.lower_bound, len(clique) - 1)
        add_clique(r.edges, clique)
    _sweep(r, 0)
    while r.lower_bound < _lowest_degree(r) <= _HIGHEST_TESTED:  # which no order can go below
        r.lower_bound = _lowest_degree(r)
        _sweep(r, 0)
    for degree in range(3, _HIGHEST_DEGREE + 1):
        if r.remaining > r.largest_core:
            _sweep(r, degree)
    for vertex in range(1, size + 1 if r.remaining <= r.largest_core else 0):
        if r.edges.degrees[vertex] > 0:
            for other in neighbours_of(r.edges, vertex):
                if vertex < other:
                    r.core.append(vertex)
                    r.core.append(other)
