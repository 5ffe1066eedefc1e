"""Encodes an and-inverter graph, with the XORs that its ANDs spell out as native XORs.

Each gate is rewritten over the deepest pair of nodes that decides it. Its operands already have
been, so that pair is what one of them reads, and a truth table of four bits tells what the gate is:
a constant, another node, an AND or an XOR. Inner gates stay only if something else needs them.

As in AIGER, an edge is twice a node, plus 1 if negated. Node 0 is false; inputs come before gates.
"""

import numpy as np

from cnftools._encoding.network import (
    FALSE,
    Network,
    add_unit,
    define_and,
    define_xor,
    fresh_variable,
)
from cnftools._formula.rows import Variables
from cnftools._kernels import Int8s, Int32s, State, entry, kernel
from cnftools._runtime.budget import poll_signals

# Truth tables over two nodes.
_FIRST, _SECOND, _ALWAYS = 0b1010, 0b1100, 0b1111
_UNDECIDED = -1


class _Graph(State):
    first_gate: int  # its node
    operands: Int32s  # two edges for each gate
    order: Int32s
    images: Int32s  # by gate: an equal edge, which is its own if the gate stays
    is_xor: Int8s
    is_needed: Int8s
    literals: Int32s  # by gate: 0 until it has one
    few: Int32s


def encode_graph(
    inputs: int, operands: Variables, order: Variables, outputs: Variables, asserted: Variables
) -> Network:
    """The variables are the inputs, one for each of the edges `outputs`, and then helpers."""
    graph = _Graph(
        first_gate=inputs + 1,
        operands=operands,
        order=order,
        images=2 * (inputs + 1 + np.arange(len(order))),
        is_xor=np.zeros(len(order)),
        is_needed=np.zeros(len(order)),
        literals=np.zeros(len(order)),
    )
    network = Network.over(inputs + len(outputs))
    _encode(graph, network, outputs, asserted)
    return network


@kernel
def _image(graph: _Graph, edge: int) -> int:
    gate = (edge >> 1) - graph.first_gate
    return edge if gate < 0 else graph.images[gate] ^ (edge & 1)


@kernel
def _leaf_table(edge: int, first: int, second: int) -> int:
    negation = _ALWAYS * (edge & 1)
    if edge >> 1 == 0:
        return negation
    if edge >> 1 == first:
        return _FIRST ^ negation
    return _SECOND ^ negation if edge >> 1 == second else _UNDECIDED


@kernel
def _table(graph: _Graph, edge: int, first: int, second: int) -> int:
    """The edge as a function of two nodes, looking through one gate at most."""
    table, gate = _leaf_table(edge, first, second), (edge >> 1) - graph.first_gate
    if table != _UNDECIDED or gate < 0:
        return table
    left = _leaf_table(graph.operands[2 * gate], first, second)
    right = _leaf_table(graph.operands[2 * gate + 1], first, second)
    if left == _UNDECIDED or right == _UNDECIDED:
        return _UNDECIDED
    return (left ^ right if graph.is_xor[gate] else left & right) ^ (_ALWAYS * (edge & 1))


@kernel
def _rewrite_over(graph: _Graph, gate: int, first: int, second: int) -> bool:
    """False if the two nodes do not decide the gate."""
    left, right = graph.operands[2 * gate], graph.operands[2 * gate + 1]
    left_table = _table(graph, left, first, second)
    right_table = _table(graph, right, first, second)
    if left_table == _UNDECIDED or right_table == _UNDECIDED:
        return False
    table = left_table & right_table
    if table == 0:
        graph.images[gate] = 0
    elif table in (left_table, right_table):  # as is any table with three ones or four
        graph.images[gate] = left if table == left_table else right
    elif table in (_FIRST, _FIRST ^ _ALWAYS):
        graph.images[gate] = 2 * first + (table & 1)
    elif table in (_SECOND, _SECOND ^ _ALWAYS):
        graph.images[gate] = 2 * second + (table & 1)
    elif table in (_FIRST ^ _SECOND, _FIRST ^ _SECOND ^ _ALWAYS):
        graph.is_xor[gate] = 1
        graph.operands[2 * gate] = 2 * first + (table & 1)
        graph.operands[2 * gate + 1] = 2 * second
    else:
        graph.operands[2 * gate] = 2 * first + (table & _FIRST == 0)
        graph.operands[2 * gate + 1] = 2 * second + (table & _SECOND == 0)
    return True


@kernel
def _rewrite(graph: _Graph, gate: int) -> None:
    operands = graph.operands
    for at in range(2 * gate, 2 * gate + 2):
        operands[at] = _image(graph, operands[at])
    for at in range(2 * gate, 2 * gate + 2):
        below = 2 * ((operands[at] >> 1) - graph.first_gate)
        if below >= 0 and _rewrite_over(
            graph, gate, operands[below] >> 1, operands[below + 1] >> 1
        ):
            return
    _rewrite_over(graph, gate, operands[2 * gate] >> 1, operands[2 * gate + 1] >> 1)


@kernel
def _need(graph: _Graph, edge: int) -> None:
    if edge >> 1 >= graph.first_gate:
        graph.is_needed[(edge >> 1) - graph.first_gate] = 1


@kernel
def _mark_needed(graph: _Graph, outputs: Int32s, asserted: Int32s) -> None:
    for edge in outputs:
        _need(graph, _image(graph, edge))
    for edge in asserted:
        _need(graph, _image(graph, edge))
    for at in range(len(graph.order) - 1, -1, -1):
        gate = graph.order[at]
        if graph.is_needed[gate]:
            _need(graph, graph.operands[2 * gate])
            _need(graph, graph.operands[2 * gate + 1])


@kernel
def _literal(graph: _Graph, edge: int) -> int:
    literal = edge >> 1
    if literal == 0:
        literal = FALSE
    elif literal >= graph.first_gate:
        literal = graph.literals[literal - graph.first_gate]
    return -literal if edge & 1 else literal


@kernel
def _tie_output(graph: _Graph, network: Network, variable: int, edge: int) -> None:
    """A gate takes its first output's variable, which saves a helper."""
    literal = _literal(graph, edge)
    if literal == 0:
        graph.literals[(edge >> 1) - graph.first_gate] = -variable if edge & 1 else variable
    else:
        graph.few.clear()
        graph.few.append(literal)
        define_and(network, variable, graph.few.whole())


@kernel
def _define(graph: _Graph, network: Network, gate: int) -> None:
    if graph.literals[gate] == 0:
        graph.literals[gate] = fresh_variable(network)
    graph.few.clear()
    graph.few.append(_literal(graph, graph.operands[2 * gate]))
    graph.few.append(_literal(graph, graph.operands[2 * gate + 1]))
    if graph.is_xor[gate]:
        define_xor(network, graph.literals[gate], graph.few.whole())
    else:
        define_and(network, graph.literals[gate], graph.few.whole())


@entry
def _encode(graph: _Graph, network: Network, outputs: Int32s, asserted: Int32s) -> None:
    for at in range(len(graph.order)):
        poll_signals(at)
        _rewrite(graph, graph.order[at])
    _mark_needed(graph, outputs, asserted)
    for at in range(len(outputs)):
        poll_signals(at)
        _tie_output(graph, network, graph.first_gate + at, _image(graph, outputs[at]))
    for at in range(len(graph.order)):
        poll_signals(at)
        if network.is_full:
            return
        if graph.is_needed[graph.order[at]]:
            _define(graph, network, graph.order[at])
    for edge in asserted:
        add_unit(network, _literal(graph, _image(graph, edge)))
