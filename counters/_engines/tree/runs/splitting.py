"""Chooses variables whose values are to be counted one at a time, so that the tables stay small."""

import numpy as np

from counters._engines.tree.plans.network import VARIABLE
from counters._engines.tree.plans.planner import Proposal
from counters._engines.tree.runs.contraction import Contraction
from counters._engines.tree.runs.growth import Growth

# Fresh memory costs more than the joins that fill it, so a split that repeats little work pays.
_ROWS_AT_EASE, _LITTLE_MORE = 1 << 20, 1.2


class Splitting:
    def __init__(self, proposal: Proposal, contraction: Contraction, growth: Growth) -> None:
        network, tree, _ = proposal
        self._tree, self._growth, self._forks = tree, growth, contraction.forks()
        self._nodes = np.array(contraction.boundaries(), np.int32)
        self._boundaries = tree.boundaries.at(self._nodes)
        # A hidden variable would not do: its two values may allow the same projected model.
        self._may_split = ~network.is_hidden & (network.leaves.kinds.array() == VARIABLE)
        self.variables: list[int] = []
        self.widths = tree.widths.copy()  # by node, less the variables

    def holders(self, variable: int) -> set[int]:
        """The nodes whose boundaries have it."""
        rows = self._boundaries.owners()[self._boundaries.literals == variable]
        return set(self._nodes[rows].tolist())

    def add_as_needed(self, at_least: int, most: int) -> bool:
        """More than that only while they cost little. Return whether there were enough."""
        wanted = len(self.variables) + at_least
        while len(self.variables) < most:
            variable, rows = self._best()
            is_needed = len(self.variables) < wanted
            if not variable or not (is_needed or rows > _ROWS_AT_EASE):
                break
            is_holder = np.isin(self._tree.children, [*self.holders(variable)])
            has_it = is_holder[::2] | is_holder[1::2]
            pairs = self._growth.sizes(self.widths[self._forks])
            if not is_needed and pairs @ ~has_it[self._forks] > (_LITTLE_MORE - 1) * pairs.sum():
                break
            self.variables.append(variable)
            self.widths -= has_it
        return len(self.variables) >= wanted

    def _best(self) -> tuple[int, float]:
        """The variable that is in most of the largest tables, or 0, and the rows of the largest."""
        bits, owners = self._boundaries.literals, self._boundaries.owners()
        is_open = ~np.isin(bits, self.variables)
        rows = self._growth.sizes(np.bincount(owners[is_open], minlength=1))
        scores = np.bincount(bits[is_open], rows[owners[is_open]], len(self._may_split))
        return int((scores * self._may_split).argmax()), float(rows.max())
