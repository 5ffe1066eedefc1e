"""A tree decomposition, as the bags of an elimination order."""

import functools

import numpy as np

from cnftools._decomposition.min_fill import HOPELESS_WIDTH
from cnftools._formula.rows import Mask, Rows, Variables
from cnftools._kernels import Int8s, Int32s, entry


class Tree:
    """A bag is a vertex, and then the neighbours that it had when it was eliminated.

    Where the order was given up, the last bag holds all the vertices that were left.
    """

    def __init__(self, bags: Rows, size: int) -> None:
        self.bags, self.size = bags, size
        self.width = int(bags.lengths().max(initial=1)) - 1
        self.cost = cost_of(bags)

    @functools.cached_property
    def places(self) -> Variables:
        """By vertex, the bag in which it is eliminated."""
        places = np.full(self.size + 1, len(self.bags) - 1, np.int32)
        places[self.bags.literals[self.bags.offsets[:-1]]] = np.arange(len(self.bags))
        return places

    @functools.cached_property
    def parents(self) -> Variables:
        """By bag, that of its next vertex to be eliminated, or -1 for a root."""
        bags, last = self.bags, len(self.bags)
        later = self.places[bags.literals]
        later[later <= bags.owners()] = last
        parents = np.minimum.reduceat(later, bags.offsets[:-1]) if last else later
        return np.where(parents < last, parents, -1).astype(np.int32)

    def whole_subtrees(self, flags: Mask) -> Mask:
        """The flagged bags that have only flagged ones below them."""
        lacks = ~flags
        _spread_up(self.parents, lacks.view(np.int8))
        return ~lacks

    def with_descendants(self, flags: Mask) -> Mask:
        flags = flags.copy()
        _spread_down(self.parents, flags.view(np.int8))
        return flags


def cost_of(bags: Rows) -> float:
    """The assignments that a table for each bag would have."""
    return float(np.exp2(np.minimum(bags.lengths() - 1, HOPELESS_WIDTH)).sum())


@entry
def _spread_up(parents: Int32s, flags: Int8s) -> None:
    for bag in range(len(parents)):
        if parents[bag] >= 0:
            flags[parents[bag]] |= flags[bag]


@entry
def _spread_down(parents: Int32s, flags: Int8s) -> None:
    for bag in range(len(parents) - 1, -1, -1):
        if parents[bag] >= 0:
            flags[bag] |= flags[parents[bag]]
