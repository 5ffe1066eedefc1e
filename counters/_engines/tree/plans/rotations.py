"""Narrows a join tree by simulated annealing, as is done for tensor networks.

A rotation swaps a node's child with that node's sibling. Only the node's own boundary changes, so
a move is priced by two widths. Narrow nodes move as often as wide ones: they cost nothing
themselves, but a wide cut can only shift once the leaves beside it have regrouped.
"""

import numpy as np

from cnftools._kernels import Floats, Int32s, State, entry, kernel
from cnftools._runtime.budget import Budget, exhausted
from cnftools._structures.random import Random, random_word
from counters._engines.tree.plans.join_tree import NO_NODE, Forest, JoinTree, new_forest, tree_of

_FIRST_COLD, _LAST_COLD = 1.2, 10.0  # a move that costs r times as much has the chance r^-cold
_TOLERANCES, _STAGES, _WIDEST = 64, 50, 400


class _Annealing(State):
    forest: Forest
    widths: Int32s
    costs: Floats  # by width
    tolerances: Floats  # a move may cost one of these times as much, taken at random
    boundary: Int32s
    node: int  # the last that was tried
    random: Random
    budget: Budget


def rotated(tree: JoinTree, budget: Budget, seed: int) -> JoinTree:
    """It cools down over the whole of the budget, and may end with a worse tree."""
    bits = int(tree.boundaries.literals.max(initial=0))
    annealing = _Annealing(
        forest=new_forest(tree.boundaries, tree.children, bits),
        widths=tree.widths,
        costs=np.exp2(np.arange(_WIDEST)),
        random=Random(seed=seed),
        budget=budget,
    )
    chances = (np.arange(_TOLERANCES) + 0.5) / _TOLERANCES
    for stage, cold in enumerate(np.linspace(_FIRST_COLD, _LAST_COLD, _STAGES), 1):
        annealing.tolerances.assign(chances ** (-1 / cold))
        _anneal(annealing, budget.limit * stage // _STAGES)
    return tree_of(annealing.forest)


@kernel
def _cost(a: _Annealing, width: int) -> float:
    return a.costs[min(width, _WIDEST - 1)]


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
    luck = random_word(a.random)
    inner, tolerance = 2 * node + (luck < 0), a.tolerances[luck & _TOLERANCES - 1]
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
    a.budget.spent += 3 + (width + upper >> 4)
    old = _cost(a, a.widths[node]) + _cost(a, a.widths[parent])
    if _cost(a, width) + _cost(a, upper) <= tolerance * old:
        f.children[inner], f.children[outer] = sinking, rising
        f.parents[sinking], f.parents[rising] = node, parent
        a.widths[node], a.widths[parent] = width, upper
        f.boundaries[node].clear()
        for bit in a.boundary:
            f.boundaries[node].append(bit)


@entry
def _anneal(a: _Annealing, until: int) -> None:
    f = a.forest
    while a.budget.spent < until and not exhausted(a.budget):
        a.node = (a.node or len(f.parents)) - 1
        if f.children[2 * a.node] == NO_NODE:  # the leaves come first
            a.node = 0
            a.budget.spent += 1
        elif f.parents[a.node] != NO_NODE:
            _try_rotation(a, a.node)
    f.stamp += 3
