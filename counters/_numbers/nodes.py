"""Numbers that record how they came about, so that a search that counts in them leaves a circuit.

A number is 0, or 1 followed by the nodes that it is the product of. The leaves are 3v for the
literal v, 3v + 1 for its negation, and 3v + 2 for either. A node's children are older than it.
"""

from cnftools._formula.rows import RowBuffer, Rows, end_row
from cnftools._gf2.echelon import Echelon, pack_echelon
from cnftools._kernels import Int8s, Int64s, State, kernel
from counters._numbers.reals import ZERO_WORDS, set_small

PRODUCT = 0  # of children on different variables
DECISION = 1  # the sum of two products that share no model; of none for false
LINEAR = 2  # the solutions of a system, with a column for each child, which is a leaf for either
BUNDLE = 3  # some of a product's children, which merging puts back in its place
_ONE_WORDS, _MOST_FACTORS = ZERO_WORDS + 1, 64


class Nodes(State):
    leaves: int  # the other nodes are numbered from here on
    kinds: Int8s
    children: RowBuffer
    places: Int64s  # in `systems`, for a linear node
    systems: Int64s  # each is its first child's column, and then a packed echelon


def children_of(nodes: Nodes) -> Rows:
    return Rows(nodes.children.literals.array(), nodes.children.offsets.array())


@kernel
def _end_node(nodes: Nodes, kind: int) -> int:
    end_row(nodes.children)
    nodes.kinds.append(kind)
    nodes.places.append(len(nodes.systems))
    return nodes.leaves + len(nodes.kinds) - 1


@kernel
def product_of(nodes: Nodes, number: Int64s) -> int:
    for index in range(_ONE_WORDS, len(number)):
        nodes.children.literals.append(number[index])
    return _end_node(nodes, PRODUCT)


@kernel
def _append_children(nodes: Nodes, first: int, second: int) -> None:
    for child in (first, second):
        if child:
            nodes.children.literals.append(child)


@kernel
def product_of_two(nodes: Nodes, first: int, second: int) -> int:
    """0 stands for no node."""
    _append_children(nodes, first, second)
    return _end_node(nodes, PRODUCT)


@kernel
def decision_of(nodes: Nodes, first: int, second: int) -> int:
    _append_children(nodes, first, second)
    return _end_node(nodes, DECISION)


@kernel
def end_linear(nodes: Nodes, system: Echelon, first_column: int) -> int:
    """Its children have been appended. The columns before theirs are quantified away."""
    node = _end_node(nodes, LINEAR)
    nodes.systems.append(first_column)
    pack_echelon(system, first_column, nodes.systems)
    return node


@kernel
def times_node(number: Int64s, node: int) -> None:
    if len(number) > ZERO_WORDS:
        number.append(node)


@kernel
def multiply_nodes(number: Int64s, words: Int64s, start: int, stop: int) -> None:
    if stop - start == ZERO_WORDS:
        number.truncate(ZERO_WORDS)
    for index in range(start + _ONE_WORDS, stop):
        times_node(number, words[index])


@kernel
def bundle_nodes(nodes: Nodes, number: Int64s) -> None:
    """The search copies its product for each component that it enters, so that must stay short."""
    if len(number) > _MOST_FACTORS:
        bundle = product_of(nodes, number)
        nodes.kinds[bundle - nodes.leaves] = BUNDLE
        number.truncate(_ONE_WORDS)
        number.append(bundle)


@kernel
def add_nodes(nodes: Nodes, number: Int64s, other: Int64s) -> None:
    first = product_of(nodes, number) if len(number) > ZERO_WORDS else 0
    second = product_of(nodes, other) if len(other) > ZERO_WORDS else 0
    set_small(number, first + second > 0)
    times_node(number, decision_of(nodes, first, second) if first and second else first + second)
