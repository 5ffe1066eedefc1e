"""Keeps the weight that leads to each state of a layer, through all the layers of a formula."""

import numpy as np

from cnftools._decomposition.path.diagrams import node_count
from cnftools._decomposition.path.layers import NODE_BYTES, NOWHERE, Layers, new_layers, next_layer
from cnftools._formula.formula import Formula
from cnftools._formula.roles import HIDDEN, roles_of
from cnftools._formula.rows import Variables
from cnftools._formula.variables import mask_of
from cnftools._kernels import Int8s, Int32s, Int64s, State, entry, kernel
from cnftools._runtime.budget import UNLIMITED, Budget, check_time
from counters._numbers.numbers import Arithmetic, add, multiply
from counters._numbers.reals import copy_words, set_small
from counters._numbers.tally import tally_of
from counters._numbers.weights import IntegerWeights
from counters._result import Count

_WORD_BYTES = 40  # with its shares of the other vectors


class _Pass(State):
    layers: Layers
    is_weighed: Int8s  # by variable
    weights: Int64s  # as the search has them
    weight_starts: Int64s
    arithmetic: Arithmetic
    numbers: Int64s  # the states' weights
    number_starts: Int64s
    next_numbers: Int64s
    next_starts: Int64s
    last_edges: Int32s  # by state
    links: Int32s  # by edge: the one before with the same target
    total: Int64s
    term: Int64s


class Frontier:
    def __init__(
        self, formula: Formula, order: Variables, memory: int, rational: bool = False
    ) -> None:
        """The order has all variables that occur."""
        self._weights = weights = IntegerWeights(formula, rational)
        pairs, self._factor = weights.of_constrained_variables()
        is_counted = roles_of(formula) != HIDDEN
        self._layers = new_layers(formula.clauses, formula.xors, order, is_counted, memory)
        self._pass = _Pass(
            layers=self._layers,
            is_weighed=mask_of(formula.num_vars, np.array([*pairs], np.int32)),
            weights=weights.words,
            weight_starts=weights.starts,
            arithmetic=weights.new_arithmetic(),
        )
        self.spent, self._memory = 0, memory
        self._marks = [(0, 0)]  # the level and the steps after each run

    def has_given_up(self) -> bool:
        nodes = node_count(self._layers.diagrams)
        size = NODE_BYTES * nodes + _WORD_BYTES * len(self._pass.numbers)
        return size > self._memory or nodes > self._layers.diagrams.most_nodes

    def steps_left(self) -> int:
        """At the pace of the last third of its steps."""
        level, spent = next(mark for mark in reversed(self._marks) if 3 * mark[1] <= 2 * self.spent)
        done, left = self._layers.level - level, len(self._layers.order) - 1 - self._layers.level
        return (self.spent - spent) * left // done if done else UNLIMITED

    def run(self, steps: int) -> Count | None:
        budget = self._layers.diagrams.budget = Budget(steps)
        is_done = _advance(self._pass)
        self.spent += budget.spent
        self._marks.append((self._layers.level, self.spent))
        if not is_done:
            check_time()
            return None
        tally = tally_of(self._pass.numbers.array().tolist(), len(self._layers.states) > 0)
        value = self._weights.count(tally.mantissa * self._factor, tally.exponent)
        return Count(
            value=value, exact=True, satisfiable=tally.has_models, method="exact", engine="frontier"
        )


@kernel
def _sum_weights(p: _Pass, edge: int) -> None:
    """Over this edge and those that it links to."""
    variable = p.layers.order[p.layers.level]
    set_small(p.total, 0)
    while edge >= 0:
        copy_words(p.term, p.numbers, p.number_starts[edge >> 1], p.number_starts[(edge >> 1) + 1])
        if p.is_weighed[variable]:
            at = 3 * variable + (edge & 1)
            multiply(p.arithmetic, p.term, p.weights, p.weight_starts[at], p.weight_starts[at + 1])
        add(p.arithmetic, p.total, p.term)
        p.layers.diagrams.budget.spent += 1 + (len(p.term) >> 2) + 2 * p.is_weighed[variable]
        edge = p.links[edge]


@kernel
def _follow_edges(p: _Pass) -> None:
    p.last_edges.clear()
    p.last_edges.grow(len(p.layers.states), NOWHERE)
    p.links.clear()
    for target in p.layers.edges:
        p.links.append(NOWHERE if target == NOWHERE else p.last_edges[target])
        if target != NOWHERE:
            p.last_edges[target] = len(p.links) - 1
    p.next_numbers.clear()
    p.next_starts.clear()
    for edge in p.last_edges:
        _sum_weights(p, edge)
        p.next_starts.append(len(p.next_numbers))
        for word in p.total:
            p.next_numbers.append(word)
    p.next_starts.append(len(p.next_numbers))
    copy_words(p.numbers, p.next_numbers, 0, len(p.next_numbers))
    copy_words(p.number_starts, p.next_starts, 0, len(p.next_starts))


@entry
def _advance(p: _Pass) -> bool:
    """Return whether it has ended."""
    if not len(p.number_starts):
        set_small(p.numbers, 1)
        p.number_starts.append(0)
        p.number_starts.append(len(p.numbers))
    while p.layers.level < len(p.layers.order) - 1:
        if not next_layer(p.layers):
            return False
        _follow_edges(p)
    return True
