"""Makes a circuit smaller than the search left it.

Components with different keys are often one function, so equal nodes become one. Branches that
failed, or that a restart dropped, go.
"""

import numpy as np

from cnftools._formula.rows import RowBuffer, Rows, append_row, row_at, slot_for
from cnftools._kernels import Int8s, Int32s, Span, State, entry, kernel
from cnftools._runtime.budget import poll_signals
from cnftools._structures.sorting import sort_span
from counters._numbers.nodes import BUNDLE, LINEAR, PRODUCT, Nodes


class _Merger(State):
    old: Nodes
    new: Nodes
    images: Int32s  # by old node
    products: Int32s  # a hash table
    decisions: Int32s
    row: Int32s
    bundles: Int32s  # still to be opened


def merged(nodes: Nodes) -> Nodes:
    slots = np.zeros(1 << (2 * len(nodes.kinds)).bit_length(), np.int32)
    new, leaves = Nodes(leaves=nodes.leaves, systems=nodes.systems.take()), np.arange(nodes.leaves)
    _merge(_Merger(old=nodes, new=new, images=leaves, products=slots, decisions=slots))
    return _reachable(new)


def _reachable(nodes: Nodes) -> Nodes:
    flags = np.zeros(nodes.leaves + len(nodes.kinds), np.int8)
    _mark_reachable(nodes, flags)
    flags[: nodes.leaves] = 1
    stays, numbers = flags[nodes.leaves :] > 0, np.cumsum(flags, dtype=np.int32) - 1
    rows = nodes.children.take().where(stays)
    return Nodes(
        leaves=nodes.leaves,
        kinds=nodes.kinds.take()[stays],
        children=RowBuffer.reading(Rows(numbers[rows.literals], rows.offsets)),
        places=nodes.places.take()[stays],
        systems=nodes.systems.take(),
    )


@entry
def _mark_reachable(nodes: Nodes, flags: Int8s) -> None:
    flags[len(flags) - 1] = 1
    for index in range(len(nodes.kinds) - 1, -1, -1):
        if flags[nodes.leaves + index]:
            for child in row_at(nodes.children, index):
                flags[child] = 1


@kernel
def _append(nodes: Nodes, kind: int, children: Span, place: int) -> int:
    append_row(nodes.children, children)
    nodes.kinds.append(kind)
    nodes.places.append(place)
    return nodes.leaves + len(nodes.kinds) - 1


@kernel
def _shared(m: _Merger, kind: int, children: Span) -> int:
    sort_span(children)
    table = m.products if kind == PRODUCT else m.decisions
    slot = slot_for(m.new.children, table, children)
    if not table[slot]:
        table[slot] = _append(m.new, kind, children, 0) - m.new.leaves + 1
    return m.new.leaves + table[slot] - 1


@kernel
def _gather_children(m: _Merger, index: int) -> None:
    old = m.old
    m.row.clear()
    m.bundles.append(index)
    while len(m.bundles):
        for child in row_at(old.children, m.bundles.pop()):
            if child >= old.leaves and old.kinds[child - old.leaves] == BUNDLE:
                m.bundles.append(child - old.leaves)
            else:
                m.row.append(m.images[child])


@entry
def _merge(m: _Merger) -> None:
    old = m.old
    for index in range(len(old.kinds)):
        poll_signals(index)
        if old.kinds[index] == BUNDLE:
            m.images.append(0)
            continue
        _gather_children(m, index)
        if old.kinds[index] == LINEAR or index == len(old.kinds) - 1:  # the root stays last
            m.images.append(_append(m.new, old.kinds[index], m.row.whole(), old.places[index]))
        else:
            m.images.append(_shared(m, old.kinds[index], m.row.whole()))
