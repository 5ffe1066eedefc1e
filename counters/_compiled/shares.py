"""Every variable's share of the count, in one pass from the root down.

A node's context is what the count gains for each unit of the node's own. It takes no division, so
it is right where weights cancel.
"""

import itertools
import math

from cnftools._budget import Budget, check_time, exhausted
from cnftools._complex import Complex
from cnftools._formula.rows import row_at
from cnftools._kernels import Int32s, Int64s, Lists, Span, State, entry, kernel
from cnftools._structures.gf2 import Echelon, next_column
from counters._compiled.values import (
    ONE,
    ZERO,
    Evaluation,
    Values,
    times_value,
    unpack_system,
)
from counters._exact.arithmetic.nodes import DECISION, LINEAR
from counters._exact.arithmetic.numbers import Arithmetic, add, double, multiply
from counters._exact.arithmetic.reals import ZERO_WORDS, set_small
from counters._exact.arithmetic.tally import Tally, tally_of
from counters._exact.state import BOTH_WEIGHTS, TRUE_WEIGHT


class _Pass(State):
    values: Values
    arithmetic: Arithmetic
    contexts: Lists  # by node; empty for 0
    doubled: Lists  # by variable: twice the count of its true literal
    system: Echelon
    context: Int64s
    term: Int64s
    total: Int64s
    before: Int64s  # the context times the children before each one
    before_starts: Int64s
    after: Int64s
    words: Int64s
    starts: Int64s
    budget: Budget


def shares_of(evaluation: Evaluation, variables: int) -> list[complex] | list[float]:
    """Of the variables from 1 to this one. The count must not be 0."""
    arithmetic = evaluation.weights.new_arithmetic(may_round=True)  # a share is only a double
    p = _Pass(values=evaluation.values, arithmetic=arithmetic, budget=Budget())
    _pass_down(p, variables)
    check_time()
    words, total = p.words.take().tolist(), evaluation.total()
    doubled = total._replace(exponent=total.exponent + 1)
    bounds = itertools.pairwise(p.starts.take().tolist())
    parts = (tally_of(words[start:stop], True) for start, stop in bounds)
    shares = [_ratio(part, doubled) for part in parts]
    return shares if evaluation.weights.is_complex else [share.real for share in shares]


def _ratio(part: Tally, whole: Tally) -> complex:
    low = min(part.exponent, whole.exponent)
    above, below = part.mantissa << part.exponent - low, whole.mantissa << whole.exponent - low
    if isinstance(below, Complex):
        conjugate = Complex(below.real, -below.imag)
        above, below = above * conjugate, below * conjugate
    return complex(_quotient(above.real, below.real), _quotient(above.imag, below.real))


def _quotient(above: int, below: int) -> float:
    try:
        return above / below + 0.0
    except OverflowError:  # weights that cancel can leave almost nothing of the count
        return math.inf if (above > 0) == (below > 0) else -math.inf


@kernel
def _load(number: Int64s, stored: Int32s) -> None:
    number.clear()
    for word in stored:
        number.append(word)
    number.grow(ZERO_WORDS, 0)


@kernel
def _add_to(p: _Pass, stored: Int32s, number: Int64s) -> None:
    _load(p.total, stored)
    add(p.arithmetic, p.total, number)
    stored.clear()
    for word in p.total:
        stored.append(word)


@kernel
def _pass_through_product(p: _Pass, children: Span) -> None:
    v, a = p.values, p.arithmetic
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
    times_value(v, p.arithmetic, p.context, v.nodes.leaves + index)
    for position in range(len(children)):
        row = system.pivot_rows[first + position]
        is_fixed = row >= 0 and next_column(system, row, first + position) < 0
        for _ in range(2 * system.odd[row] if is_fixed else 1):
            _add_to(p, p.doubled[children[position] // 3], p.context)


@kernel
def _write_doubled_count(p: _Pass, variable: int) -> None:
    _load(p.context, p.contexts[3 * variable + TRUE_WEIGHT])
    _load(p.term, p.contexts[3 * variable + BOTH_WEIGHTS])
    add(p.arithmetic, p.context, p.term)
    times_value(p.values, p.arithmetic, p.context, 3 * variable + TRUE_WEIGHT)
    double(p.arithmetic, p.context, 1)
    _add_to(p, p.doubled[variable], p.context)
    for word in p.doubled[variable]:
        p.words.append(word)
    p.starts.append(len(p.words))


@entry
def _pass_down(p: _Pass, variables: int) -> None:
    v, nodes = p.values, p.values.nodes
    p.contexts.grow(len(v.sizes), 0)
    p.doubled.grow(nodes.leaves // 3, 0)
    set_small(p.context, 1)
    _add_to(p, p.contexts[len(v.sizes) - 1], p.context)
    for index in range(len(nodes.kinds) - 1, -1, -1):
        p.budget.spent += 1 + len(p.context)
        if exhausted(p.budget):
            return
        node, children = nodes.leaves + index, row_at(nodes.children, index)
        _load(p.context, p.contexts[node])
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
        _write_doubled_count(p, variable)
