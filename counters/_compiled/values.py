"""Each node's count, under some weights and assumptions.

Under assumptions, a node with none of their variables below it takes its count from a pass that
had none.
"""

import copy
from typing import Self

import numpy as np

from cnftools._budget import poll_signals
from cnftools._formula.formula import NO_VARIABLES
from cnftools._formula.rows import Variables, row_at
from cnftools._kernels import Int8s, Int32s, Int64s, Span, State, entry, kernel
from cnftools._structures.gf2 import (
    CONTRADICTORY,
    Echelon,
    insert_row,
    pack_echelon,
    unpack_echelon,
)
from counters._exact.arithmetic.nodes import DECISION, LINEAR, Nodes
from counters._exact.arithmetic.numbers import Arithmetic, add, double, multiply
from counters._exact.arithmetic.reals import ZERO_WORDS, copy_words, set_small
from counters._exact.arithmetic.tally import Tally, tally_of
from counters._exact.arithmetic.weights import IntegerWeights
from counters._exact.state import BOTH_WEIGHTS, FALSE_WEIGHT, TRUE_WEIGHT

ZERO, ONE, TWO, OTHER = range(4)
_NOT_TRUE, _NOT_FALSE = 1 << TRUE_WEIGHT, 1 << FALSE_WEIGHT
_MOST_WORDS = 1 << 28


class Values(State):
    nodes: Nodes
    arithmetic: Arithmetic
    words: Int64s
    starts: Int64s  # by node, leaves too
    sizes: Int8s  # by node: most factors need no multiplication
    is_changed: Int8s
    ruled_out: Int8s  # by variable
    places: Int64s  # by inner node, in `systems`
    systems: Int64s  # packed, with the assumptions among their rows
    system: Echelon
    column: Int32s
    number: Int64s
    term: Int64s


class Evaluation:
    """It never changes, so threads and unfinished streams of samples may share it."""

    def __init__(self, nodes: Nodes, weights: IntegerWeights) -> None:
        self.weights, self._nodes = weights, nodes
        self._words = np.array(weights.words, np.int64)
        self.values = self._new_values()
        _evaluate(self.values, self.values, self._words, weights.starts, NO_VARIABLES)

    def _new_values(self) -> Values:
        return Values(nodes=self._nodes, arithmetic=self.weights.new_arithmetic())

    def assuming(self, literals: Variables) -> Self:
        """Only of one that has no assumptions."""
        if not len(literals):
            return self
        other = copy.copy(self)
        other.values = self._new_values()
        _evaluate(other.values, self.values, self._words, self.weights.starts, literals)
        return other

    def total(self) -> Tally:
        return tally_of(self.values.number.array().tolist(), True)


@kernel
def load_value(v: Values, node: int, number: Int64s) -> None:
    copy_words(number, v.words, v.starts[node], v.starts[node + 1])


@kernel
def times_value(v: Values, a: Arithmetic, number: Int64s, node: int) -> None:
    if v.sizes[node] != ONE:
        multiply(a, number, v.words, v.starts[node], v.starts[node + 1])


@kernel
def unpack_system(v: Values, index: int, system: Echelon) -> int:
    """Of the linear node with this index. Return its first child's column."""
    first = v.nodes.systems[v.nodes.places[index]]
    unpack_echelon(system, first + len(row_at(v.nodes.children, index)), v.systems, v.places[index])
    return first


@kernel
def _append_value(v: Values, is_changed: bool) -> None:
    number, size = v.number, OTHER
    if len(number) == ZERO_WORDS:
        size = ZERO
    elif len(number) == ZERO_WORDS + 1 and not number[0] and not number[1]:
        size = min(number.last(), OTHER)
    for word in number:
        v.words.append(word)
    v.starts.append(len(v.words))
    v.sizes.append(size)
    v.is_changed.append(is_changed)
    if len(v.words) > _MOST_WORDS:
        raise MemoryError("the circuit's counts do not fit the memory")


@kernel
def _weigh_leaf(v: Values, weights: Int64s, starts: Int64s, variable: int, which: int) -> None:
    ruled_out = v.ruled_out[variable]
    if which == BOTH_WEIGHTS and ruled_out:
        which = FALSE_WEIGHT if ruled_out & _NOT_TRUE else TRUE_WEIGHT
    at = 3 * variable + which
    if ruled_out >> which & 1:
        set_small(v.number, 0)
    elif starts[at] == starts[at + 1]:
        set_small(v.number, 1 + (which == BOTH_WEIGHTS))
    else:
        copy_words(v.number, weights, starts[at], starts[at + 1])


@kernel
def _product(v: Values, children: Span) -> None:
    twos = 0
    for child in children:
        if v.sizes[child] == ZERO:
            set_small(v.number, 0)
            return
        twos += v.sizes[child] == TWO
    set_small(v.number, 1)
    for child in children:
        if v.sizes[child] == OTHER:
            times_value(v, v.arithmetic, v.number, child)
    double(v.arithmetic, v.number, twos)


@kernel
def _sum(v: Values, children: Span) -> None:
    set_small(v.number, 0)
    for child in children:
        load_value(v, child, v.term)
        add(v.arithmetic, v.number, v.term)


@kernel
def _solutions(v: Values, index: int) -> None:
    """A variable's two weights are equal here, unless an assumption makes one of them 0."""
    nodes, children, is_solvable = v.nodes, row_at(v.nodes.children, index), True
    first = nodes.systems[nodes.places[index]]
    unpack_echelon(v.system, first + len(children), nodes.systems, nodes.places[index] + 1)
    set_small(v.number, 1)
    for position in range(len(children)):
        variable = children[position] // 3
        is_false = v.ruled_out[variable] & _NOT_TRUE != 0
        times_value(v, v.arithmetic, v.number, 3 * variable + is_false)
        if v.ruled_out[variable]:
            v.column.clear()
            v.column.append(first + position)
            is_solvable &= insert_row(v.system, v.column.whole(), not is_false) != CONTRADICTORY
    pack_echelon(v.system, first, v.systems)
    double(v.arithmetic, v.number, len(children) - len(v.system.pivots))
    if not is_solvable:
        set_small(v.number, 0)


@kernel
def _has_changed_child(v: Values, children: Span) -> bool:
    for child in children:
        if v.is_changed[child]:
            return True
    return False


@entry
def _evaluate(v: Values, base: Values, weights: Int64s, starts: Int64s, assumed: Int32s) -> None:
    """With nothing assumed, `base` is not read. The root's count stays in `number`."""
    nodes = v.nodes
    v.ruled_out.grow(nodes.leaves // 3, 0)
    for literal in assumed:
        v.ruled_out[abs(literal)] |= _NOT_FALSE if literal > 0 else _NOT_TRUE
    v.starts.append(0)
    for variable in range(len(v.ruled_out)):
        for which in range(3):
            _weigh_leaf(v, weights, starts, variable, which)
            _append_value(v, v.ruled_out[variable] != 0)
    for index in range(len(nodes.kinds)):
        poll_signals(index + 1)
        children, kind = row_at(nodes.children, index), nodes.kinds[index]
        is_changed = not len(assumed) or _has_changed_child(v, children)
        v.places.append(len(v.systems))
        if kind == LINEAR:
            _solutions(v, index)
        elif not is_changed:
            load_value(base, nodes.leaves + index, v.number)
        elif kind == DECISION:
            _sum(v, children)
        else:
            _product(v, children)
        _append_value(v, is_changed)
