"""A join tree from an order of the bits: each in turn, all that has it is joined."""

import numpy as np
from numpy.typing import NDArray

from cnftools._kernels import Int32s, Int64s, Lists, State, entry, kernel
from cnftools._runtime.budget import Budget, exhausted
from cnftools._structures.sorting import item_of, keyed, sort_keys
from counters._engines.tree.plans.join_tree import (
    NO_NODE,
    Forest,
    JoinTree,
    is_marked,
    joined_width,
    mark,
    new_forest,
    tree_of,
)
from counters._engines.tree.plans.network import Network

_WIDEST_GROUP = 10  # leaves alone rule out too little to make a wider table of
_HOPELESS_WIDTH = 100


class _Buckets(State):
    forest: Forest
    ranks: Int32s  # by bit
    holders: Int32s  # by bit: how many roots have it
    buckets: Lists  # by rank: the roots whose first bit that is
    sorted: Int64s
    budget: Budget


def tree_along(network: Network, places: NDArray[np.float64], budget: Budget) -> JoinTree | None:
    """Bits with lower places go first. None if that is hopelessly wide."""
    scopes, first_weight = network.scopes, network.leaves.first_weight
    ranks = np.argsort(np.argsort(places, kind="stable")).astype(np.int32)
    firsts = np.minimum.reduceat(ranks[scopes.literals], scopes.offsets[:-1])
    # A weight joins in where its variable first occurs, and the tables are smallest.
    earliest = ranks.copy()
    np.minimum.at(earliest, scopes.literals, firsts[scopes.owners()])
    firsts[first_weight:] = earliest[scopes.literals[scopes.offsets[first_weight] :]]
    forest = new_forest(scopes, np.full(2 * len(scopes), NO_NODE), network.size)
    holders = np.bincount(scopes.literals, minlength=len(ranks))
    buckets = _Buckets(forest=forest, ranks=ranks, holders=holders, budget=budget)
    return tree_of(forest) if _join_buckets(buckets, firsts) else None


@kernel
def _join(b: _Buckets, left: int, right: int) -> int:
    f, node = b.forest, len(b.forest.parents)
    if left == NO_NODE:
        return right
    f.children.append(left)
    f.children.append(right)
    f.parents.append(NO_NODE)
    f.parents[left] = f.parents[right] = node
    f.boundaries.grow(node + 1, 0)
    f.stamp += 1
    mark(f, left)
    for bit in f.boundaries[right]:
        if is_marked(f, bit):
            b.holders[bit] -= 1
        else:
            f.boundaries[node].append(bit)
    for bit in f.boundaries[left]:
        if b.holders[bit] > 1:
            f.boundaries[node].append(bit)
    b.budget.spent += 10 + (len(f.boundaries[node]) >> 2)
    return node


@kernel
def _sort_by_width(b: _Buckets, nodes: Int32s) -> None:
    b.sorted.clear()
    for node in nodes:
        b.sorted.append(keyed(len(b.forest.boundaries[node]), node))
    sort_keys(b.sorted, 0, len(b.sorted))
    nodes.clear()


@kernel
def _join_bucket(b: _Buckets, nodes: Int32s) -> int:
    """The narrow ones go into groups, which then join the widest one by one."""
    group = NO_NODE
    _sort_by_width(b, nodes)
    for key in b.sorted:
        if group != NO_NODE and joined_width(b.forest, group, item_of(key)) > _WIDEST_GROUP:
            nodes.append(group)
            group = NO_NODE
        group = _join(b, group, item_of(key))
    for node in nodes:
        group = _join(b, group, node)
    return group


@entry
def _join_buckets(b: _Buckets, firsts: Int32s) -> bool:
    b.buckets.grow(len(b.ranks), 0)
    for leaf in range(len(firsts)):
        b.buckets[firsts[leaf]].append(leaf)
    for rank in range(len(b.ranks)):
        if len(b.buckets[rank]):
            node, first = _join_bucket(b, b.buckets[rank]), len(b.ranks)
            if exhausted(b.budget) or len(b.forest.boundaries[node]) > _HOPELESS_WIDTH:
                return False
            for bit in b.forest.boundaries[node]:
                first = min(first, b.ranks[bit])
            if first < len(b.ranks):
                b.buckets[first].append(node)
    return True
