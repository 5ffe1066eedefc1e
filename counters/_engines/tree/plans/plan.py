"""A join tree, with a place in a word for each bit.

A bit keeps its place in every table, so rows join by a few operations on words. Bits that never
meet in one join may share a place. The hidden bits have the highest places.
"""

import numpy as np

from cnftools._formula.rows import RowBuffer, row_at
from cnftools._kernels import Int8s, Int32s, Int64s, State, entry, kernel, leading_zeros
from counters._engines.tree.plans.join_tree import NO_NODE, JoinTree
from counters._engines.tree.plans.network import VARIABLE, Leaves, Network

PLACES = 63
_SET_PLACES = 24  # at least, for a set's number in place of its hidden bits
_ALL = (1 << PLACES) - 1


class Plan(State):
    leaves: Leaves
    children: Int32s
    boundaries: RowBuffer
    order: Int32s
    places: Int64s  # by bit: the word in which only its place is set
    masks: Int64s  # by node: the places of its boundary
    variables: Int64s  # by node: those of its places that variables have
    set_shift: int  # the first place that is for hidden bits


def plan_of(network: Network, tree: JoinTree) -> Plan | None:
    """None if the bits of some join do not fit a word."""
    plan = Plan(
        leaves=network.leaves,
        children=tree.children,
        boundaries=RowBuffer.reading(tree.boundaries),
        order=tree.order,
        places=np.zeros(network.size + 1),
        masks=np.zeros(len(tree.order)),
        variables=np.zeros(len(tree.order)),
    )
    if not _place_bits(plan, network.is_hidden.view(np.int8)):
        return None
    places = plan.places.array()
    hidden = int(np.bitwise_or.reduce(places[network.is_hidden]))
    plan.set_shift = shift = int(places[~network.is_hidden].max(initial=0)).bit_length()
    fits = not hidden or (shift <= PLACES - _SET_PLACES and not hidden & (1 << shift) - 1)
    return plan if fits else None


@kernel
def _place_child(p: Plan, child: int, free: int, is_hidden: Int8s) -> int:
    """Return the places that are still free, or -1 if there were too few."""
    for bit in row_at(p.boundaries, child):
        if not p.places[bit]:
            if free <= 0:
                return -1
            p.places[bit] = 1 << 63 - leading_zeros(free) if is_hidden[bit] else free & -free
            free ^= p.places[bit]
        p.masks[child] |= p.places[bit]
        p.variables[child] |= p.places[bit] * (p.leaves.kinds[bit] == VARIABLE)
    return free


@entry
def _place_bits(p: Plan, is_hidden: Int8s) -> bool:
    """From the root down, each where it is first met."""
    for at in range(len(p.order) - 1, -1, -1):
        node = p.order[at]
        if p.children[2 * node] != NO_NODE:
            free = _place_child(p, p.children[2 * node], _ALL & ~p.masks[node], is_hidden)
            if _place_child(p, p.children[2 * node + 1], free, is_hidden) < 0:
                return False
    return True
