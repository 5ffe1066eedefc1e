"""Narrows a join tree by simulated annealing, as is done for tensor networks.

A rotation swaps a node's child with that node's sibling. Only the node's own boundary changes, so
a move is priced by two widths. Only the wide nodes are tried.
"""

import math

from cnftools._budget import Budget, exhausted
from cnftools._kernels import Floats, Int32s, State, entry, kernel
from cnftools._structures.random import Random, random_below, random_word
from counters._engines.tree.plans.join_tree import (
    NO_NODE,
    Forest,
    JoinTree,
    new_forest,
    tree_of,
)

_FIRST_COLD, _LAST_COLD = 4.0, 24.0  # a move that costs r times as much has the chance r^-cold
_LEAST_SHARE = 0.35  # of the longest boundary
_SWEEPS_A_LIST, _WIDEST = 4, 250


class _Annealing(State):
    forest: Forest
    widths: Int32s
    costs: Floats  # by width
    wide: Int32s
    boundary: Int32s
    cold: float
    random: Random
    budget: Budget


def rotated(tree: JoinTree, density: float, budget: Budget, seed: int) -> JoinTree:
    """It cools down over the whole of the budget."""
    bits = int(tree.boundaries.literals.max(initial=0))
    annealing = _Annealing(
        forest=new_forest(tree.boundaries, tree.children, bits),
        widths=tree.widths,
        costs=[2 ** (density * min(width, _WIDEST)) for width in range(4 * int(tree.widths.max()))],
        random=Random(seed=seed),
        budget=budget,
    )
    _anneal(annealing)
    return min(tree, tree_of(annealing.forest), key=lambda each: each.cost(density))


@kernel
def _cost(a: _Annealing, width: int) -> float:
    return a.costs[min(width, len(a.costs) - 1)]


@kernel
def _is_accepted(a: _Annealing, old: float, new: float) -> bool:
    if new <= old:
        return True
    chance = math.exp(a.cold * math.log(old / new))
    return (random_word(a.random) & 0xFFFFFFFF) < chance * 2.0**32


@kernel
def _add_to_boundary(a: _Annealing, child: int) -> tuple[int, int]:
    """Marks are the stamp for a bit of the new sibling, one more if it is only above, and two
    more once it is taken. Return how many bits are new, and how many the sibling has too."""
    f, new, shared = a.forest, 0, 0
    for bit in f.boundaries[child]:
        place = f.marks[bit] - f.stamp
        f.marks[bit] = f.stamp + 2
        new, shared = new + (place < 2), shared + (place == 0)
        if 0 <= place < 2:
            a.boundary.append(bit)
    return new, shared


@kernel
def _try_rotation(a: _Annealing, node: int) -> None:
    f, parent = a.forest, a.forest.parents[node]
    inner = 2 * node + random_below(a.random, 2)
    outer = 2 * parent + (f.children[2 * parent] == node)
    rising, staying, sinking = f.children[inner], f.children[inner ^ 1], f.children[outer]
    f.stamp += 3
    for bit in f.boundaries[parent]:
        f.marks[bit] = f.stamp + 1
    for bit in f.boundaries[rising]:
        f.marks[bit] = f.stamp
    a.boundary.clear()
    width, shared = _add_to_boundary(a, staying)
    more, more_shared = _add_to_boundary(a, sinking)
    width += more
    upper = len(a.boundary) + len(f.boundaries[rising]) - shared - more_shared
    a.budget.spent += 2 + (width + upper >> 4)
    old = _cost(a, a.widths[node]) + _cost(a, a.widths[parent])
    if _is_accepted(a, old, _cost(a, width) + _cost(a, upper)):
        f.children[inner], f.children[outer] = sinking, rising
        f.parents[sinking], f.parents[rising] = node, parent
        a.widths[node], a.widths[parent] = width, upper
        f.boundaries[node].clear()
        for bit in a.boundary:
            f.boundaries[node].append(bit)


@kernel
def _list_wide_nodes(a: _Annealing) -> None:
    f, longest = a.forest, 0
    for boundary in f.boundaries:
        longest = max(longest, len(boundary))
    a.wide.clear()
    a.budget.spent += 1 + (len(f.parents) >> 4)
    for node in range(len(f.parents)):
        is_inner = f.parents[node] != NO_NODE and f.children[2 * node] != NO_NODE
        if is_inner and len(f.boundaries[node]) >= _LEAST_SHARE * longest:
            a.wide.append(node)


@entry
def _anneal(a: _Annealing) -> None:
    while not exhausted(a.budget):
        a.cold = _FIRST_COLD + (_LAST_COLD - _FIRST_COLD) * a.budget.spent / a.budget.limit
        _list_wide_nodes(a)
        for _ in range(_SWEEPS_A_LIST):
            for node in a.wide:
                _try_rotation(a, node)
    a.forest.stamp += 3
