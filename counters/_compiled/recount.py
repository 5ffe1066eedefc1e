"""A count under assumptions that works out only the nodes above their variables' leaves."""

import threading

import numpy as np

from cnftools._formula.rows import RowBuffer, Rows, Variables, row_at
from cnftools._kernels import Int8s, Int32s, Int64s, State, entry, kernel
from cnftools._runtime.budget import Budget
from counters._compiled.calculator import Calculator, Number, add, double, multiply, number_of
from counters._compiled.values import ONE, Evaluation, Given, Values, count_solutions, take_as_given
from counters._numbers.nodes import DECISION, LINEAR, children_of
from counters._numbers.numbers import BOTH_WEIGHTS
from counters._numbers.reals import ZERO_WORDS, copy_words, set_small, to_limbs

_CHANGED, _RULED_OUT = 1, 2


class _Recount(State):
    base: Values
    calculator: Calculator
    given: Given
    parents: RowBuffer  # by node
    factors: RowBuffer  # by inner node: its children, less the leaves of variables with no weight
    base_twos: Int32s  # by inner node: the free variables among those
    twos: Int32s
    marks: Int8s  # by node
    words: Int64s  # the base's, a zero, and then the new counts
    starts: Int32s  # by node
    stops: Int32s
    number: Int64s
    term: Int64s


class Recount:
    def __init__(self, evaluation: Evaluation) -> None:
        base, self._lock = evaluation.values, threading.Lock()
        rows, leaves, sizes = children_of(base.nodes), base.nodes.leaves, base.sizes.array()
        is_plain = np.zeros(len(sizes), np.bool_)
        is_plain[:leaves] = np.repeat((sizes[:leaves].reshape(-1, 3)[:, :2] == ONE).all(axis=1), 3)
        left_out, owners = is_plain[rows.literals], rows.owners()
        is_two = left_out & (rows.literals % 3 == BOTH_WEIGHTS)
        parents = leaves + owners[np.argsort(rows.literals, kind="stable")]
        self._state = _Recount(
            base=base,
            calculator=evaluation.new_calculator(evaluation.limbs),
            parents=RowBuffer.reading(
                Rows.of_lengths(parents, np.bincount(rows.literals, minlength=len(sizes)))
            ),
            factors=RowBuffer.reading(rows.with_literals(~left_out)),
            base_twos=np.bincount(owners[is_two], minlength=len(rows)),
            twos=np.zeros(len(rows)),
            marks=np.zeros(len(sizes)),
            words=np.append(base.words.array(), to_limbs(0)),
            starts=np.zeros(len(sizes)),
            stops=np.zeros(len(sizes)),
        )

    def total(self, literals: Variables) -> Number:
        distinct = set(literals.tolist())
        if any(-literal in distinct for literal in distinct):
            return Number(0, 0, 0.0)
        with self._lock:
            self._state.calculator.budget = Budget()
            _recount(self._state, np.array([*distinct], np.int32))
            return number_of(self._state.calculator, self._state.number.array().tolist())


@kernel
def _forget(r: _Recount) -> None:
    r.words.truncate(len(r.base.words) + ZERO_WORDS)
    for node in range(len(r.marks)):
        r.marks[node] = 0
        r.starts[node], r.stops[node] = r.base.starts[node], r.base.starts[node + 1]
    for index in range(len(r.twos)):
        r.twos[index] = r.base_twos[index]


@kernel
def _assume(r: _Recount, literal: int) -> None:
    first, leaves = 3 * abs(literal), r.base.nodes.leaves
    true, false, either = first + (literal < 0), first + (literal > 0), first + BOTH_WEIGHTS
    for parent in row_at(r.parents, false):
        r.marks[parent] |= _RULED_OUT
    is_left_out = r.base.sizes[true] == ONE and r.base.sizes[false] == ONE
    r.starts[either], r.stops[either] = r.starts[true], r.stops[true]
    for parent in row_at(r.parents, either):
        r.marks[parent] |= _CHANGED
        r.twos[parent - leaves] -= is_left_out


@kernel
def _count(r: _Recount, index: int) -> None:
    a, kind, factors = r.calculator, r.base.nodes.kinds[index], row_at(r.factors, index)
    if kind == LINEAR:
        count_solutions(r.base, a, r.given, index, r.number)
        return
    if len(factors):
        copy_words(r.number, r.words, r.starts[factors[0]], r.stops[factors[0]])
    else:
        set_small(r.number, 1)
    for position in range(1, len(factors)):
        start, stop = r.starts[factors[position]], r.stops[factors[position]]
        if kind == DECISION:
            copy_words(r.term, r.words, start, stop)
            add(a, r.number, r.term)
        else:
            multiply(a, r.number, r.words, start, stop)
    double(a, r.number, r.twos[index])


@kernel
def _update(r: _Recount, node: int) -> None:
    index, zero = node - r.base.nodes.leaves, len(r.base.words)
    factors = row_at(r.factors, index)
    if r.marks[node] & _RULED_OUT:
        r.starts[node], r.stops[node] = zero, zero + ZERO_WORDS
    elif len(factors) == 1 and not r.twos[index] and r.base.nodes.kinds[index] != LINEAR:
        r.starts[node], r.stops[node] = r.starts[factors[0]], r.stops[factors[0]]
    else:
        _count(r, index)
        start = len(r.words)
        r.words.grow(start + len(r.number), 0)
        for at in range(len(r.number)):
            r.words[start + at] = r.number[at]
        r.starts[node], r.stops[node] = start, len(r.words)


@entry
def _recount(r: _Recount, literals: Int32s) -> None:
    """No two literals may share a variable."""
    _forget(r)
    take_as_given(r.given, r.base.nodes, literals)
    for literal in literals:
        _assume(r, literal)
    for node in range(r.base.nodes.leaves, len(r.marks)):
        if r.marks[node]:
            _update(r, node)
            for parent in row_at(r.parents, node):
                r.marks[parent] |= _CHANGED
    copy_words(r.number, r.words, r.starts.last(), r.stops.last())
