"""An exact count where the nodes' counts are too long to keep: each goes once it is used."""

from cnftools._formula.rows import row_at
from cnftools._kernels import Int32s, Int64s, Lists, State, entry, kernel
from counters._compiled.calculator import EXACT, Calculator, Number, add, multiply, number_of
from counters._compiled.values import ONE, Evaluation, Given, Values, count_solutions, load_value
from counters._numbers.nodes import DECISION, LINEAR, PRODUCT
from counters._numbers.reals import ZERO_WORDS, set_small


class _Total(State):
    rough: Values  # its leaves are exact
    calculator: Calculator
    given: Given
    uses: Int32s  # by node: those still to come
    counts: Lists  # by node
    number: Int64s
    term: Int64s


def exact_total(rough: Evaluation) -> Number:
    given = Given(ruled_out=rough.values.given.ruled_out.array())
    t = _Total(rough=rough.values, calculator=rough.new_calculator(EXACT), given=given)
    _count(t)
    return number_of(t.calculator, t.number.take().tolist())


@kernel
def load_stored(number: Int64s, stored: Int32s) -> None:
    """An empty list stands for 0."""
    number.clear()
    number.grow(max(len(stored), ZERO_WORDS), 0)
    for at in range(len(stored)):
        number[at] = stored[at]


@kernel
def store(stored: Int32s, number: Int64s) -> None:
    stored.clear()
    stored.grow(len(number), 0)
    for at in range(len(number)):
        stored[at] = number[at]


@kernel
def _use(t: _Total, node: int, number: Int64s) -> None:
    if node < t.rough.nodes.leaves:
        load_value(t.rough, node, number)
        return
    load_stored(number, t.counts[node])
    t.uses[node] -= 1
    if not t.uses[node]:
        t.counts[node].free()


@kernel
def _combine(t: _Total, index: int) -> None:
    nodes, is_first = t.rough.nodes, True
    set_small(t.number, nodes.kinds[index] == PRODUCT)
    for child in row_at(nodes.children, index):
        if child < nodes.leaves and t.rough.sizes[child] == ONE:
            continue
        _use(t, child, t.number if is_first else t.term)
        if is_first:
            is_first = False
        elif nodes.kinds[index] == DECISION:
            add(t.calculator, t.number, t.term)
        else:
            multiply(t.calculator, t.number, t.term, 0, len(t.term))


@entry
def _count(t: _Total) -> None:
    nodes = t.rough.nodes
    t.uses.grow(len(t.rough.sizes), 0)
    t.counts.grow(len(t.rough.sizes), 0)
    for child in nodes.children.literals:
        t.uses[child] += 1
    for index in range(len(nodes.kinds)):
        if nodes.kinds[index] == LINEAR:
            count_solutions(t.rough, t.calculator, t.given, index, t.number)
        else:
            _combine(t, index)
        store(t.counts[nodes.leaves + index], t.number)
