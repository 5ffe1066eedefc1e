"""One part around a hub, as layers, and its count under every assignment of the hub.

Tables run from both ends of the layers and meet where that is cheapest, so each is indexed by only
about half of the hub's variables.
"""

from collections.abc import Generator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cnftools._decomposition.path.layers import NOWHERE
from cnftools._formula.rows import Mask, Variables

Table = NDArray[Any]  # of integers, decimals or truth values
Pairs = Mapping[int, tuple[Any, Any]]

_OPERATIONS_A_LEVEL = 200  # as long as numpy's overhead


class Level(NamedTuple):
    variable: int
    edges: NDArray[np.int32]  # for each state before it, the state that true and false lead to
    states: int  # after it
    is_hub: bool


class Spoke:
    def __init__(self, order: Variables, edges: list[Variables], in_hub: Mask) -> None:
        self.levels = [
            Level(variable, own.reshape(-1, 2), int(own.max(initial=-1)) + 1, in_hub[variable])
            for variable, own in zip(order.tolist(), edges, strict=True)
        ]
        states = np.array([1, *(level.states for level in self.levels)], float)
        rows = 2.0 ** np.cumsum([0, *in_hub[order]])
        forward, backward = states * rows, (states * rows[-1] / rows)[::-1]
        costs = 3 * (np.cumsum(forward) + np.cumsum(backward)[::-1]) + 2 * states * rows[-1]
        self._cut = cut = int(costs.argmin())
        self.operations = int(costs[cut]) + _OPERATIONS_A_LEVEL * len(order)
        self.largest_table = int(max(*forward[: cut + 1], *backward[: len(states) - cut], rows[-1]))

    def table(
        self, hub: list[int], pairs: Pairs, dtype: type, price: int
    ) -> Generator[int, None, Table]:
        """With an axis for each variable of the hub, true first. It yields the steps it takes."""
        before: Table = np.ones((1, 1), dtype)
        after: Table = np.ones((self.levels[-1].states, 1), dtype)
        for level in self.levels[: self._cut]:
            before = _forward(before, level, pairs)
            yield price * (3 * before.size + _OPERATIONS_A_LEVEL)
        for level in self.levels[self._cut :][::-1]:
            after = _backward(after, level, pairs)
            yield price * (3 * after.size + _OPERATIONS_A_LEVEL)
        table: Table = np.zeros((before.shape[1], after.shape[1]), dtype)
        for left, right in zip(before, after, strict=True):
            rows, columns = np.flatnonzero(left), np.flatnonzero(right)
            table[np.ix_(rows, columns)] += np.outer(left[rows], right[columns])
            yield price * 2 * table.size
        axes = [level.variable for level in self.levels if level.is_hub]
        table = table.reshape([2] * len(axes)).transpose(np.argsort(axes).tolist())
        return table.reshape([2 if variable in axes else 1 for variable in hub])


def _weighed(table: Table, level: Level, pairs: Pairs, side: int) -> Table:
    if level.is_hub or level.variable not in pairs:
        return table
    weighed: Table = table * pairs[level.variable][side]
    return weighed


def _forward(table: Table, level: Level, pairs: Pairs) -> Table:
    """A row for each state. A variable of the hub becomes the columns' last digit."""
    sides = 2 if level.is_hub else 1
    result = np.zeros((level.states, table.shape[1], sides), table.dtype)
    for side, targets in enumerate(level.edges.T):
        terms = _weighed(table[targets != NOWHERE], level, pairs, side)
        np.add.at(result[:, :, side % sides], targets[targets != NOWHERE], terms)
    return result.reshape(level.states, sides * table.shape[1])


def _backward(table: Table, level: Level, pairs: Pairs) -> Table:
    """A variable of the hub becomes the columns' first digit."""
    sides = 2 if level.is_hub else 1
    result = np.zeros((len(level.edges), sides, table.shape[1]), table.dtype)
    for side, targets in enumerate(level.edges.T):
        terms = _weighed(table[targets[targets != NOWHERE]], level, pairs, side)
        result[targets != NOWHERE, side % sides] += terms
    return result.reshape(len(level.edges), sides * table.shape[1])
