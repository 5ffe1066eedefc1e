"""A tree decomposition of the primal graph, as each variable's distance from its centre.

Branching near the centre first splits the formula soonest (SharpSAT-TD). The decomposition is
the cheapest of several greedy min-fill elimination orders with random ties.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cnftools._budget import Budget, exhausted
from cnftools._formula.rows import RowBuffer, Rows, row_at, row_count
from cnftools._kernels import (
    Int8s,
    Int32s,
    Int64s,
    Lists,
    State,
    entry,
    kernel,
    popcount,
    trailing_zeros,
)
from cnftools._structures.random import Random, random_below

_MOST_VARIABLES = 20_000
_HOPELESS_WIDTH = 200  # the rest then goes into one bag
_GONE = 1 << 62


class Decomposition(NamedTuple):
    depths: NDArray[np.int32]  # by variable
    width: int
    cost: float  # the sum over the bags of 2^size


class _Graph(State):
    size: int
    words: int
    edges: Int64s  # a row of bits for each variable
    fills: Int64s  # the pairs of a variable's neighbours that are not adjacent
    degrees: Int32s
    noise: Int32s
    bags: Lists  # by variable: its neighbours when it was eliminated
    order: Int32s
    cost: float
    random: Random
    budget: Budget


class _Tree(State):
    positions: Int32s
    neighbours: Lists
    sizes: Int32s
    queue: Int32s
    node_depths: Int32s
    is_placed: Int8s
    depths: Int32s


def decomposition(
    rows: Rows, num_vars: int, steps: int, seed: int, retry_steps: int
) -> Decomposition | None:
    """Try orders while the steps last, and while the count could cost more than another try.

    Once there is one, no other is begun after `retry_steps`, or if its width is hopeless.
    """
    if num_vars > _MOST_VARIABLES or not num_vars:
        return None
    size, budget, best = num_vars + 1, Budget(steps), None
    graph = _Graph(size=size, words=(size + 63) // 64, random=Random(seed=seed), budget=budget)
    buffer = RowBuffer.reading(rows.where(rows.lengths() <= _HOPELESS_WIDTH))
    while not budget.is_spent() and (best is None or best.cost > 4 * budget.spent):
        width = _eliminate_all(graph, buffer, best.cost if best else np.inf)
        if width >= 0:
            tree = _Tree()
            _measure_depths(graph, tree)
            best = Decomposition(tree.depths.take(), width, graph.cost)
        if best and (budget.spent > retry_steps or best.width >= _HOPELESS_WIDTH):
            break
    return best


@kernel
def _is_edge(g: _Graph, left: int, right: int) -> bool:
    return g.edges[left * g.words + (right >> 6)] >> (right & 63) & 1 != 0


@kernel
def _toggle_edge(g: _Graph, left: int, right: int, change: int) -> None:
    g.edges[left * g.words + (right >> 6)] ^= 1 << (right & 63)
    g.edges[right * g.words + (left >> 6)] ^= 1 << (left & 63)
    g.degrees[left] += change
    g.degrees[right] += change


@kernel
def _connect(g: _Graph, left: int, right: int) -> None:
    """Add an edge if it is new, keeping every fill count right."""
    if left == right or _is_edge(g, left, right):
        return
    common = 0
    for word in range(g.words):
        both = g.edges[left * g.words + word] & g.edges[right * g.words + word]
        common += popcount(both)
        while both:
            g.fills[64 * word + trailing_zeros(both)] -= 1
            both &= both - 1
    g.budget.spent += 1 + ((g.words + common) >> 4)
    g.fills[left] += g.degrees[left] - common
    g.fills[right] += g.degrees[right] - common
    _toggle_edge(g, left, right, 1)


@kernel
def _build(g: _Graph, rows: RowBuffer) -> None:
    for words in (g.edges, g.fills):
        words.clear()
    for vector in (g.degrees, g.noise, g.order):
        vector.clear()
    g.edges.grow(g.size * g.words, 0)
    g.budget.spent += 300 + g.size + (len(g.edges) >> 4)
    g.fills.grow(g.size, 0)
    g.degrees.grow(g.size, 0)
    g.bags.grow(g.size, 0)
    spread = 16 << random_below(g.random, 4)  # from breaking ties to overruling a few fill edges
    for variable in range(g.size):
        g.noise.append(random_below(g.random, spread))
        g.bags[variable].clear()
    for index in range(row_count(rows)):
        row = row_at(rows, index)
        g.budget.spent += len(row) * len(row) >> 4
        for second in range(0 if exhausted(g.budget) else len(row)):
            for first in range(second):
                _connect(g, abs(row[first]), abs(row[second]))


@kernel
def _cheapest(g: _Graph) -> int:
    best, lowest = 0, _GONE
    g.budget.spent += g.size >> 5
    for variable in range(g.size):
        if g.fills[variable] < _GONE:
            key = 16 * g.fills[variable] + g.noise[variable] * (g.fills[variable] > 0)
            if key < lowest:
                best, lowest = variable, key
    return best


@kernel
def _eliminate(g: _Graph, variable: int) -> None:
    bag = g.bags[variable]
    for word in range(g.words):
        rest = g.edges[variable * g.words + word]
        while rest:
            bag.append(64 * word + trailing_zeros(rest))
            rest &= rest - 1
    g.budget.spent += len(bag) * len(bag) >> 5
    for second in range(len(bag) if g.fills[variable] else 0):
        for first in range(second):
            _connect(g, bag[first], bag[second])
    for neighbour in bag:
        g.fills[neighbour] -= g.degrees[neighbour] - len(bag)
        _toggle_edge(g, variable, neighbour, -1)
    g.fills[variable] = _GONE
    g.order.append(variable)


@kernel
def _finish_in_one_bag(g: _Graph) -> None:
    first = -1
    for variable in range(g.size):
        if g.fills[variable] < _GONE:
            g.order.append(variable)
            if first < 0:
                first = variable
            else:
                g.bags[first].append(variable)


@entry
def _eliminate_all(g: _Graph, rows: RowBuffer, cost_to_beat: float) -> int:
    """Return the width, or -1 if this order is no better or the budget ran out."""
    _build(g, rows)
    g.cost, width = 0.0, 0
    while len(g.order) < g.size:
        variable = _cheapest(g)
        width = max(width, g.degrees[variable])
        g.cost += 2.0 ** min(g.degrees[variable], _HOPELESS_WIDTH)
        if g.cost >= cost_to_beat or exhausted(g.budget):
            return -1
        if g.degrees[variable] >= _HOPELESS_WIDTH:
            _finish_in_one_bag(g)
        else:
            _eliminate(g, variable)
    return width


@kernel
def _link_bags(g: _Graph, tree: _Tree) -> None:
    """A bag's parent is that of its first neighbour to be eliminated; it is listed last."""
    for position in range(g.size):
        tree.positions[g.order[position]] = position
    for variable in g.order:
        parent = -1
        for neighbour in g.bags[variable]:
            if parent < 0 or tree.positions[neighbour] < tree.positions[parent]:
                parent = neighbour
        if parent >= 0:
            tree.sizes[parent] += tree.sizes[variable]
            tree.neighbours[parent].append(variable)
            tree.neighbours[variable].append(parent)


@kernel
def _centre(tree: _Tree, root: int) -> int:
    """The node that leaves no subtree with more than half of the variables."""
    node, moved = root, True
    while moved:
        moved = False
        for child in tree.neighbours[node]:
            if tree.sizes[child] < tree.sizes[node] and 2 * tree.sizes[child] > tree.sizes[root]:
                node, moved = child, True
                break
    return node


@kernel
def _place(tree: _Tree, variable: int, depth: int) -> bool:
    if tree.is_placed[variable]:
        return False
    tree.is_placed[variable], tree.depths[variable] = 1, depth
    return True


@entry
def _measure_depths(g: _Graph, tree: _Tree) -> None:
    """Only a bag with a new variable counts as a step."""
    tree.positions.grow(g.size, 0)
    tree.neighbours.grow(g.size, 0)
    tree.sizes.grow(g.size, 1)
    tree.node_depths.grow(g.size, -1)
    tree.is_placed.grow(g.size, 0)
    tree.depths.grow(g.size, 0)
    _link_bags(g, tree)
    for root in g.order:
        if not len(g.bags[root]):
            tree.queue.append(_centre(tree, root))
            tree.node_depths[tree.queue.last()] = 0
    for node in tree.queue:
        depth = tree.node_depths[node]
        has_new = _place(tree, node, depth)
        for variable in g.bags[node]:
            has_new |= _place(tree, variable, depth)
        for neighbour in tree.neighbours[node]:
            if tree.node_depths[neighbour] < 0:
                tree.node_depths[neighbour] = depth + has_new
                tree.queue.append(neighbour)
