"""Takes the variables in turn, and keeps the weight that leads to each remaining function.

A state is what the constraints met so far still demand of the later variables. It is a decision
diagram, so states that differ only in form are one, which the search's cache cannot see. A counted
variable splits a state in two, and any other is quantified where it stands, in any order.
"""

import numpy as np

from cnftools._budget import UNLIMITED, Budget, check_time, exhausted
from cnftools._formula.formula import Formula
from cnftools._formula.roles import HIDDEN, roles_of
from cnftools._formula.rows import RowBuffer, Rows, Variables, row_at
from cnftools._formula.variables import mask_of
from cnftools._kernels import Int8s, Int32s, Int64s, State, entry, kernel
from counters._exact.arithmetic.numbers import Arithmetic, add, multiply
from counters._exact.arithmetic.reals import copy_words, set_small
from counters._exact.arithmetic.tally import tally_of
from counters._exact.arithmetic.weights import IntegerWeights
from counters._exact.frontier.diagrams import (
    AND,
    FALSE,
    OR,
    STOPPED,
    TRUE,
    Diagrams,
    add_constants,
    cofactor,
    combine,
    keep_only,
    node_count,
    of_clause,
    of_xor,
)
from counters._result import Count

_NODE_BYTES, _WORD_BYTES = 48, 40  # with their shares of the other vectors
_FEWEST_DROPPED = 4096


class _Pass(State):
    diagrams: Diagrams
    order: Int32s  # by level, from 1
    is_counted: Int8s  # by variable
    is_weighed: Int8s
    weights: Int64s  # as the search has them
    weight_starts: Int64s
    arithmetic: Arithmetic
    rows: RowBuffer  # over levels
    clause_count: int  # the other rows are XORs
    schedule: Int32s  # the rows, by their first levels
    schedule_starts: Int64s
    level: int
    states: Int32s
    numbers: Int64s  # the states' weights
    number_starts: Int64s
    next_numbers: Int64s
    next_starts: Int64s
    targets: Int32s  # for each state and each value of the variable, the next state
    links: Int32s  # for each of those, the one before with the same target
    total: Int64s
    term: Int64s
    nodes_kept: int


class Frontier:
    def __init__(self, formula: Formula, order: Variables, memory: int) -> None:
        """The order has all variables that occur."""
        self._weights = weights = IntegerWeights(formula)
        pairs, self._factor = weights.of_constrained_variables()
        levels = np.zeros(formula.num_vars + 1, np.int32)
        levels[order] = np.arange(1, len(order) + 1)
        rows = _deepest_first(formula.clauses + formula.xors, levels)
        entries = np.abs(rows.literals[rows.offsets[1:] - 1])
        schedule = np.argsort(entries, kind="stable")
        self._pass = _Pass(
            diagrams=Diagrams(most_nodes=min(memory // _NODE_BYTES, 1 << 28)),
            order=np.concatenate([[0], order]),
            is_counted=roles_of(formula) != HIDDEN,
            is_weighed=mask_of(formula.num_vars, np.array([*pairs], np.int32)),
            weights=weights.words,
            weight_starts=weights.starts,
            arithmetic=weights.new_arithmetic(),
            rows=RowBuffer.reading(rows),
            clause_count=len(formula.clauses),
            schedule=schedule,
            schedule_starts=np.searchsorted(entries[schedule], np.arange(len(order) + 2)),
        )
        self.spent, self._memory = 0, memory
        self._marks = [(0, 0)]  # the level and the steps after each run

    def has_given_up(self) -> bool:
        p, nodes = self._pass, node_count(self._pass.diagrams)
        size = _NODE_BYTES * nodes + _WORD_BYTES * len(p.numbers)
        return size > self._memory or nodes > p.diagrams.most_nodes

    def steps_left(self) -> int:
        """At the pace of the last third of its steps."""
        level, spent = next(mark for mark in reversed(self._marks) if 3 * mark[1] <= 2 * self.spent)
        done, left = self._pass.level - level, len(self._pass.order) - self._pass.level
        return (self.spent - spent) * left // done if done else UNLIMITED

    def run(self, steps: int) -> Count | None:
        p = self._pass
        budget = p.diagrams.budget = Budget(steps)
        is_done = _advance(p)
        self.spent += budget.spent
        self._marks.append((p.level, self.spent))
        if not is_done:
            check_time()
            return None
        tally = tally_of(p.numbers.array().tolist(), len(p.states) > 0)
        value = self._weights.count(tally.mantissa * self._factor, tally.exponent)
        return Count(value=value, exact=True, satisfiable=tally.has_models, method="exact")


def _deepest_first(rows: Rows, levels: Variables) -> Rows:
    depths = levels[np.abs(rows.literals)]
    literals = (np.sign(rows.literals) * depths)[np.lexsort((-depths, rows.owners()))]
    return Rows.of_lengths(literals, rows.lengths())


@kernel
def _new_constraints(p: _Pass) -> int:
    d, node = p.diagrams, TRUE
    for at in range(p.schedule_starts[p.level], p.schedule_starts[p.level + 1]):
        row = row_at(p.rows, p.schedule[at])
        other = of_clause(d, row) if p.schedule[at] < p.clause_count else of_xor(d, row)
        node = combine(d, AND, node, other)
        if node == STOPPED:
            break
    return node


@kernel
def _find_targets(p: _Pass) -> bool:
    """Goes on from where it was stopped."""
    d, level, constraints = p.diagrams, p.level, _new_constraints(p)
    while constraints != STOPPED and len(p.targets) < 2 * len(p.states):
        state = p.states[len(p.targets) // 2]
        high = combine(d, AND, cofactor(d, state, level, 1), cofactor(d, constraints, level, 1))
        low = combine(d, AND, cofactor(d, state, level, 0), cofactor(d, constraints, level, 0))
        if min(high, low) != STOPPED and not p.is_counted[p.order[level]]:
            high, low = combine(d, OR, high, low), FALSE
        if min(high, low) == STOPPED:
            return False
        p.targets.append(high)
        p.targets.append(low)
    return constraints != STOPPED


@kernel
def _sum_weights(p: _Pass, edge: int) -> None:
    """Over this edge and those that it links to."""
    variable = p.order[p.level]
    set_small(p.total, 0)
    while edge >= 0:
        copy_words(p.term, p.numbers, p.number_starts[edge >> 1], p.number_starts[(edge >> 1) + 1])
        if p.is_weighed[variable]:
            at = 3 * variable + (edge & 1)
            multiply(p.arithmetic, p.term, p.weights, p.weight_starts[at], p.weight_starts[at + 1])
        add(p.arithmetic, p.total, p.term)
        p.diagrams.budget.spent += 1 + (len(p.term) >> 2) + 2 * p.is_weighed[variable]
        edge = p.links[edge]


@kernel
def _merge_targets(p: _Pass) -> None:
    last_edges = p.diagrams.places
    last_edges.grow(node_count(p.diagrams), -1)
    p.links.clear()
    p.states.clear()
    for target in p.targets:
        p.links.append(last_edges[target])
        if target != FALSE:
            if last_edges[target] < 0:
                p.states.append(target)
            last_edges[target] = len(p.links) - 1
    p.targets.clear()
    p.next_numbers.clear()
    p.next_starts.clear()
    for state in p.states:
        _sum_weights(p, last_edges[state])
        last_edges[state] = -1
        p.next_starts.append(len(p.next_numbers))
        for word in p.total:
            p.next_numbers.append(word)
    p.next_starts.append(len(p.next_numbers))
    copy_words(p.numbers, p.next_numbers, 0, len(p.next_numbers))
    copy_words(p.number_starts, p.next_starts, 0, len(p.next_starts))


@entry
def _advance(p: _Pass) -> bool:
    """Return whether it has ended, with TRUE as the only state or with none."""
    d = p.diagrams
    if not p.level:
        add_constants(d)
        set_small(p.numbers, 1)
        p.states.append(TRUE)
        p.number_starts.append(0)
        p.number_starts.append(len(p.numbers))
        p.level = 1
    while p.level < len(p.order):
        if exhausted(d.budget) or not _find_targets(p):
            return False
        _merge_targets(p)
        d.budget.spent += 1
        p.level += 1
        if node_count(d) > min(3 * p.nodes_kept + _FEWEST_DROPPED, d.most_nodes // 2):
            keep_only(d, p.states)
            p.nodes_kept = node_count(d)
    return True
