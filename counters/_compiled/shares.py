"""Every variable's share of the count, in one pass from the root down.

A node's context is what the count gains for each unit of the node's own. It takes no division, so
it is right where weights cancel. A share depends only on its variable's component, so each of the
root's children starts with a context of 1.
"""

import itertools
from typing import Any

from cnftools._formula.rows import row_at
from cnftools._gf2.echelon import Echelon, next_column
from cnftools._kernels import Int32s, Int64s, Lists, Span, State, entry, kernel
from cnftools._runtime.budget import check_time
from counters._compiled.answers import Marginals, no_models
from counters._compiled.calculator import (
    EXACT,
    FINE,
    ROUGH,
    Calculator,
    add,
    double,
    multiply,
    number_of,
    spend,
)
from counters._compiled.quotients import count_in_whole, share_of
from counters._compiled.total import load_stored, store
from counters._compiled.values import ONE, ZERO, Evaluation, Values, times_value, unpack_system
from counters._numbers.nodes import DECISION, LINEAR
from counters._numbers.numbers import BOTH_WEIGHTS, FALSE_WEIGHT, TRUE_WEIGHT
from counters._numbers.reals import ZERO_WORDS, set_small

_TOLERANCE = 2.0**-85  # a weighted count is rounded from 24 digits


class _Pass(State):
    values: Values
    calculator: Calculator
    contexts: Lists  # by node
    doubled: Lists  # by leaf: twice its count in its component
    system: Echelon
    context: Int64s
    term: Int64s
    total: Int64s
    before: Int64s  # the context times the children before each one
    before_starts: Int64s
    after: Int64s
    words: Int32s  # for each variable, the lengths of its three counts and then those
    starts: Int64s


def marginals_of(rough: Evaluation, shown: list[int], with_counts: bool) -> Marginals:
    """The circuit's variables from 1 on are those `shown`. Raises if the count is 0."""
    weights = rough.weights
    is_weighted = bool(weights.pairs)
    needs_all_digits = with_counts and (weights.is_complex or not is_weighted)
    for limbs in [EXACT] if needs_all_digits else [ROUGH, FINE, EXACT]:
        evaluation = rough.with_limbs(limbs)
        if not (total := evaluation.total()).mantissa:
            raise no_models(is_weighted)
        if total.error < _TOLERANCE and (found := _marginals(evaluation, shown, with_counts)):
            return found
    raise AssertionError("exact counts have no error")


def _marginals(evaluation: Evaluation, shown: list[int], with_counts: bool) -> Marginals | None:
    """None if too much has cancelled for the evaluation's limbs."""
    p = _Pass(values=evaluation.values, calculator=evaluation.new_calculator(evaluation.limbs))
    _pass_down(p, len(shown))
    if evaluation.values.calculator.is_lost:
        return None
    words, count_of = p.words.take(), count_in_whole(evaluation)
    known: dict[bytes, tuple[Any, Any]] = {}  # many variables are alike
    shares, counts = {}, {}
    for variable, (start, stop) in zip(
        shown, itertools.pairwise(p.starts.take().tolist()), strict=True
    ):
        if (key := words[start:stop].tobytes()) not in known:
            check_time()
            row = words[start:stop].tolist()
            bounds = itertools.pairwise(itertools.accumulate(row[:3], initial=3))
            true, false, both = (number_of(p.calculator, row[low:high]) for low, high in bounds)
            if max(true.error, false.error, both.error) >= _TOLERANCE:
                return None
            share = share_of(true, false, both)
            known[key] = (
                share if evaluation.weights.is_complex else share.real,
                count_of(true, both) if with_counts else None,
            )
        shares[variable], counts[variable] = known[key]
    return Marginals(shares=shares, exact=True, counts=counts if with_counts else None)


@kernel
def _add_to(p: _Pass, stored: Int32s, number: Int64s) -> None:
    load_stored(p.total, stored)
    add(p.calculator, p.total, number)
    store(stored, p.total)


@kernel
def _pass_through_product(p: _Pass, children: Span) -> None:
    v, a = p.values, p.calculator
    p.before.clear()
    p.before_starts.clear()
    for child in children:
        if v.sizes[child] != ONE:
            p.before_starts.append(len(p.before))
            for word in p.context:
                p.before.append(word)
            times_value(v, a, p.context, child)
    set_small(p.after, 1)
    for position in range(len(children) - 1, -1, -1):
        child = children[position]
        if v.sizes[child] == ONE:
            _add_to(p, p.contexts[child], p.context)
            continue
        start = p.before_starts.pop()
        set_small(p.term, 1)
        multiply(a, p.term, p.after, 0, len(p.after))
        multiply(a, p.term, p.before, start, len(p.before))
        p.before.truncate(start)
        _add_to(p, p.contexts[child], p.term)
        times_value(v, a, p.after, child)


@kernel
def _pass_through_system(p: _Pass, index: int) -> None:
    """A variable is true in half of the solutions, unless a row fixes it."""
    v, system = p.values, p.system
    first, children = unpack_system(v, index, system), row_at(v.nodes.children, index)
    times_value(v, p.calculator, p.context, v.nodes.leaves + index)
    for position in range(len(children)):
        row = system.pivot_rows[first + position]
        is_fixed = row >= 0 and next_column(system, row, first + position) < 0
        leaf = children[position] - BOTH_WEIGHTS
        for half in range(2):
            is_true = system.odd[row] if is_fixed else half
            _add_to(p, p.doubled[leaf + (TRUE_WEIGHT if is_true else FALSE_WEIGHT)], p.context)


@kernel
def _write_doubled_counts(p: _Pass, variable: int) -> None:
    either = 3 * variable + BOTH_WEIGHTS
    for leaf in range(3 * variable, either):
        load_stored(p.context, p.contexts[leaf])
        load_stored(p.term, p.contexts[either])
        add(p.calculator, p.context, p.term)
        times_value(p.values, p.calculator, p.context, leaf)
        double(p.calculator, p.context, 1)
        _add_to(p, p.doubled[leaf], p.context)
        load_stored(p.context, p.doubled[leaf])
        _add_to(p, p.doubled[either], p.context)
    for leaf in range(3 * variable, either + 1):
        p.words.append(len(p.doubled[leaf]))
    for leaf in range(3 * variable, either + 1):
        for word in p.doubled[leaf]:
            p.words.append(word)
        p.doubled[leaf].free()
        p.contexts[leaf].free()
    p.starts.append(len(p.words))


@entry
def _pass_down(p: _Pass, variables: int) -> None:
    v, nodes, root = p.values, p.values.nodes, len(p.values.nodes.kinds) - 1
    p.contexts.grow(len(v.sizes), 0)
    p.doubled.grow(nodes.leaves, 0)
    set_small(p.context, 1)
    for child in row_at(nodes.children, root):
        store(p.contexts[child], p.context)
    for index in range(root - 1, -1, -1):
        spend(p.calculator, 0)
        node, children = nodes.leaves + index, row_at(nodes.children, index)
        load_stored(p.context, p.contexts[node])
        p.contexts[node].free()
        if len(p.context) == ZERO_WORDS:
            continue
        if nodes.kinds[index] == DECISION:
            for child in children:
                _add_to(p, p.contexts[child], p.context)
        elif nodes.kinds[index] != LINEAR:
            _pass_through_product(p, children)
        elif v.sizes[node] != ZERO:
            _pass_through_system(p, index)
    p.starts.append(0)
    for variable in range(1, variables + 1):
        _write_doubled_counts(p, variable)
