"""Linear nodes as decisions, for readers and weights that ranks cannot serve.

The variables are taken in order, and a state is the partial sums of the rows that have begun and
not ended. Once no two rows begin or end in one column, every state occurs and no two are alike, so
the size is known beforehand.
"""

import numpy as np
from numpy.typing import NDArray

from cnftools._errors import BarbetError
from cnftools._formula.rows import RowBuffer, Rows, Variables
from cnftools._gf2.integer_rows import IntegerBasis, first_column
from cnftools._runtime.budget import check_time
from counters._numbers.nodes import DECISION, LINEAR, PRODUCT, Nodes, children_of

MOST_STATES = 5_000_000
Numbers = NDArray[np.int64]
_LEVEL_COST = 16  # states that take as long to make as one column does


class _Trellis:
    """A row is an integer with its parity in bit 0, and then a bit for each child."""

    def __init__(self, systems: Numbers, place: int, children: Variables) -> None:
        first, height = systems[place : place + 2].tolist()
        width = (first + len(children) + 63) >> 6
        table = systems[place + 2 :][: height * (width + 1)].reshape(height, width + 1)
        self._children, self._by_end = children, IntegerBasis()
        for words in table[np.argsort(-table[:, 0])]:  # adding a later row keeps a row's beginning
            check_time()
            row = int.from_bytes(words[1:].astype("<i8").tobytes(), "little") >> first
            self._by_end.insert(row << 1 | int(words[0] & 1))

    def states(self) -> float:
        changes = np.zeros(len(self._children) + 2)
        for end, row in self._by_end.rows.items():
            changes[first_column(row)] += 1
            changes[end - 1] -= 1
        return float((2 ** np.minimum(np.cumsum(changes), 100) + _LEVEL_COST).sum())

    def build(self, builder: "_Builder") -> int:
        """From the last column back. Bit i of a state is what open row i still has to sum to."""
        nodes, open_rows = np.zeros(1, np.int64), list[int]()  # by state; 0 for true, -1 for false
        for column in range(len(self._children), 0, -1):
            check_time()
            if ending := self._by_end.rows.get(column + 1):
                nodes, open_rows = np.append(nodes, np.full(len(nodes), -1)), [*open_rows, ending]
            flips = sum(1 << at for at, row in enumerate(open_rows) if row >> column & 1)
            states = np.arange(len(nodes))
            for at, row in enumerate(open_rows):
                if first_column(row) == column:
                    states = states[states >> at & 1 == row & 1]
                    del open_rows[at]
                    break
            true_leaf = int(self._children[column - 1]) // 3 * 3
            nodes = builder.decide(true_leaf, nodes[states ^ flips], nodes[states])
        return int(nodes[0])


class _Builder:
    def __init__(self, leaves: int) -> None:
        self.size, self.parts, self.kinds = leaves, list[Rows](), list[NDArray[np.int8]]()

    def _add(self, kind: int, first: Numbers, second: Numbers) -> Numbers:
        rows = Rows.of_table(np.column_stack([first, second]))
        self.parts.append(rows.with_literals(rows.literals > 0))
        self.kinds.append(np.full(len(rows), kind, np.int8))
        self.size += len(rows)
        return np.arange(self.size - len(rows), self.size)

    def decide(self, true_leaf: int, if_true: Numbers, if_false: Numbers) -> Numbers:
        for leaf, branch in enumerate((if_true, if_false), true_leaf):
            exists = branch >= 0
            branch[exists] = self._add(PRODUCT, np.full(exists.sum(), leaf), branch[exists])
        nodes, has_both = np.maximum(if_true, if_false), np.minimum(if_true, if_false) > 0
        nodes[has_both] = self._add(DECISION, if_true[has_both], if_false[has_both])
        return nodes


def expanded(nodes: Nodes, purpose: str) -> Nodes:
    """Raises `BarbetError`, before it builds anything, if that would pass `MOST_STATES`."""
    kinds, rows = nodes.kinds.array(), children_of(nodes)
    if not len(linear := np.flatnonzero(kinds == LINEAR)):
        return nodes
    systems, places, trellises, states = nodes.systems.array(), nodes.places.array(), [], 0.0
    for index in linear.tolist():
        children = rows.literals[rows.offsets[index] : rows.offsets[index + 1]]
        trellises.append(_Trellis(systems, int(places[index]), children))
        if (states := states + trellises[-1].states()) > MOST_STATES:
            raise BarbetError(
                f"{purpose} needs the XORs as decisions, "
                f"and those would pass the limit of {MOST_STATES:,}"
            )
    builder = _Builder(nodes.leaves)
    roots = [trellis.build(builder) for trellis in trellises]
    stays, numbers = kinds != LINEAR, np.arange(nodes.leaves + len(kinds), dtype=np.int32)
    numbers[nodes.leaves :] = builder.size + np.cumsum(stays) - 1
    numbers[nodes.leaves + linear] = roots
    rows = rows.where(stays)
    parts = [*builder.parts, Rows(numbers[rows.literals], rows.offsets)]
    return Nodes(
        leaves=nodes.leaves,
        kinds=np.concatenate([*builder.kinds, kinds[stays]]),
        children=RowBuffer.reading(Rows.joined(parts)),
    )
