"""Which tables to join: a binary tree over a network's leaves, or one for each component.

A node's boundary is the bits that occur both below it and elsewhere, and its width is the number of
bits in its children's boundaries.
"""

from typing import NamedTuple

import numpy as np

from cnftools._formula.rows import RowBuffer, Rows, Variables, append_row, row_at, row_count
from cnftools._kernels import Int32s, Int64s, Lists, State, entry, kernel

NO_NODE = -1


class JoinTree(NamedTuple):
    """The leaves are the first nodes."""

    children: Variables  # two for each node
    boundaries: Rows
    widths: Variables  # 0 for a leaf
    order: Variables  # every node, each subtree in one stretch that ends with its root

    def cost(self, density: float) -> float:
        """The pairs of rows to join, if a bit multiplies those by 2 to the power of the density."""
        counts = np.bincount(self.widths)
        return float(counts @ np.exp2(np.minimum(density * np.arange(len(counts)), 500)))


class Forest(State):
    """A join tree while kernels build or change it."""

    children: Int32s
    parents: Int32s
    boundaries: Lists
    marks: Int64s  # by bit
    stamp: int


def new_forest(boundaries: Rows, children: Variables, bits: int) -> Forest:
    parents = np.full(len(boundaries), NO_NODE)
    parents[children[children >= 0]] = np.flatnonzero(children >= 0) // 2
    forest = Forest(children=children, parents=parents, marks=np.zeros(bits + 1))
    _load(forest, RowBuffer.reading(boundaries))
    return forest


def tree_of(forest: Forest) -> JoinTree:
    boundaries = RowBuffer()
    widths, order = np.zeros((2, len(forest.parents)), np.int32)
    _export(forest, boundaries, widths)
    _list_in_order(forest, order)
    return JoinTree(forest.children.array(), boundaries.take(), widths, order)


@kernel
def mark(f: Forest, node: int) -> None:
    """Until the stamp changes, `is_marked` holds for the bits of its boundary."""
    for bit in f.boundaries[node]:
        f.marks[bit] = f.stamp


@kernel
def is_marked(f: Forest, bit: int) -> bool:
    return f.marks[bit] == f.stamp


@kernel
def joined_width(f: Forest, left: int, right: int) -> int:
    f.stamp += 1
    mark(f, left)
    width = len(f.boundaries[left])
    for bit in f.boundaries[right]:
        width += not is_marked(f, bit)
    return width


@entry
def _load(f: Forest, boundaries: RowBuffer) -> None:
    f.boundaries.grow(row_count(boundaries), 0)
    for node in range(row_count(boundaries)):
        for bit in row_at(boundaries, node):
            f.boundaries[node].append(bit)


@entry
def _export(f: Forest, boundaries: RowBuffer, widths: Int32s) -> None:
    for node in range(len(f.parents)):
        append_row(boundaries, f.boundaries[node].whole())
        if f.children[2 * node] != NO_NODE:
            widths[node] = joined_width(f, f.children[2 * node], f.children[2 * node + 1])


@entry
def _list_in_order(f: Forest, order: Int32s) -> None:
    """It fills the list from its end, and keeps the nodes that wait at its start."""
    waiting, free = 0, len(order)
    for node in range(len(order)):
        if f.parents[node] == NO_NODE:
            order[waiting], waiting = node, waiting + 1
    while waiting:
        waiting, free = waiting - 1, free - 1
        node = order[free] = order[waiting]
        if f.children[2 * node] != NO_NODE:
            order[waiting], order[waiting + 1] = f.children[2 * node], f.children[2 * node + 1]
            waiting += 2
