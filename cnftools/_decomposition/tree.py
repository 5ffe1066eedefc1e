"""A tree decomposition, as the bags of an elimination order."""

import functools

import numpy as np

from cnftools._decomposition.min_fill import HOPELESS_WIDTH
from cnftools._formula.rows import Rows, Variables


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


def cost_of(bags: Rows) -> float:
    """The assignments that a table for each bag would have."""
    return float(np.exp2(np.minimum(bags.lengths() - 1, HOPELESS_WIDTH)).sum())
