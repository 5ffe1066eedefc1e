"""Puts a circuit's gates in an order in which each follows its operands, or finds a cycle."""

import numpy as np

from cnftools._formula.rows import RowBuffer, Rows, Variables, row_at, row_count
from cnftools._kernels import Int32s, State, entry, kernel
from cnftools._runtime.budget import poll_signals

NO_CYCLE = -1
_UNSEEN, _PLACED = -1, -2


class _Walk(State):
    operands: RowBuffer
    visited: Int32s  # by gate: how many of its operands, while it is on the path
    path: Int32s
    order: Int32s


def gate_order(operands: Rows) -> tuple[Variables, int]:
    """The order, and a gate on a cycle or `NO_CYCLE`. Gates that are in order stay so.

    Row i lists the gates that gate i reads, from 0. Negative items are passed over.
    """
    walk = _Walk(operands=RowBuffer.reading(operands), visited=np.full(len(operands), _UNSEEN))
    cycle = _place_all(walk)
    return walk.order.take(), cycle


@kernel
def _place(walk: _Walk, root: int) -> int:
    walk.path.append(root)
    walk.visited[root] = 0
    while len(walk.path):
        gate = walk.path.last()
        operands = row_at(walk.operands, gate)
        if walk.visited[gate] == len(operands):
            walk.visited[gate] = _PLACED
            walk.order.append(walk.path.pop())
            poll_signals(len(walk.order))
            continue
        operand = operands[walk.visited[gate]]
        walk.visited[gate] += 1
        if operand >= 0 and walk.visited[operand] != _PLACED:
            if walk.visited[operand] != _UNSEEN:
                return operand
            walk.visited[operand] = 0
            walk.path.append(operand)
    return NO_CYCLE


@entry
def _place_all(walk: _Walk) -> int:
    for gate in range(row_count(walk.operands)):
        if walk.visited[gate] == _UNSEEN:
            cycle = _place(walk, gate)
            if cycle != NO_CYCLE:
                return cycle
    return NO_CYCLE
