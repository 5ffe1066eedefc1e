"""Each node's count, under some weights and assumptions."""

from cnftools._formula.formula import NO_VARIABLES
from cnftools._formula.rows import Variables, row_at
from cnftools._gf2.echelon import (
    CONTRADICTORY,
    Echelon,
    add_column,
    begin_equation,
    end_equation,
    pack_echelon,
    unpack_echelon,
)
from cnftools._kernels import Int8s, Int32s, Int64s, Span, State, entry, kernel
from counters._compiled.calculator import (
    ROUGH,
    Calculator,
    Number,
    add,
    double,
    multiply,
    new_calculator,
    number_of,
    spend,
)
from counters._numbers.nodes import DECISION, LINEAR, Nodes
from counters._numbers.numbers import BOTH_WEIGHTS, FALSE_WEIGHT, TRUE_WEIGHT
from counters._numbers.reals import SHIFT, ZERO_WORDS, copy_words, set_small
from counters._numbers.weights import IntegerWeights

ZERO, ONE, TWO, OTHER = range(4)
_NOT_TRUE, _NOT_FALSE = 1 << TRUE_WEIGHT, 1 << FALSE_WEIGHT
_MOST_WORDS = 1 << 28
_FEW_WORDS, _FEW_WORDS_A_NODE = 1 << 22, 32


class Given(State):
    """Assumptions, and a linear node's system with them among its rows."""

    ruled_out: Int8s  # by variable
    system: Echelon


class Values(State):
    nodes: Nodes
    calculator: Calculator
    words: Int64s
    starts: Int64s  # by node, leaves too
    sizes: Int8s  # by node: most factors need no multiplication
    given: Given
    places: Int64s  # by inner node, in `systems`
    systems: Int64s  # packed, with the assumptions among their rows
    number: Int64s
    term: Int64s


class Evaluation:
    """It never changes, so threads and unfinished streams of samples may share it."""

    def __init__(
        self,
        nodes: Nodes,
        weights: IntegerWeights,
        limbs: int = ROUGH,
        assumed: Variables = NO_VARIABLES,
    ) -> None:
        self.weights, self.limbs, self._assumed = weights, limbs, assumed
        self.values = Values(nodes=nodes, calculator=self.new_calculator(limbs))
        _evaluate(self.values, weights.words, weights.starts, assumed)

    def new_calculator(self, limbs: int) -> Calculator:
        return new_calculator(limbs, self.weights.is_complex, self.weights.may_cancel)

    def assuming(self, literals: Variables) -> "Evaluation":
        if not len(literals):
            return self
        return Evaluation(self.values.nodes, self.weights, self.limbs, literals)

    def with_limbs(self, limbs: int) -> "Evaluation":
        if limbs == self.limbs:
            return self
        return Evaluation(self.values.nodes, self.weights, limbs, self._assumed)

    def total(self) -> Number:
        return number_of(self.values.calculator, self.values.number.array().tolist())

    def has_short_counts(self) -> bool:
        """Whether the exact counts of all nodes would take little room."""
        few = _FEW_WORDS + _FEW_WORDS_A_NODE * len(self.values.sizes)
        return _limbs_left_out(self.values) <= few


@entry
def _limbs_left_out(v: Values) -> int:
    limbs = 0
    for node in range(len(v.sizes)):
        limbs += v.words[v.starts[node] + SHIFT]
    return limbs


@kernel
def load_value(v: Values, node: int, number: Int64s) -> None:
    copy_words(number, v.words, v.starts[node], v.starts[node + 1])


@kernel
def times_value(v: Values, a: Calculator, number: Int64s, node: int) -> None:
    if v.sizes[node] != ONE:
        multiply(a, number, v.words, v.starts[node], v.starts[node + 1])


@kernel
def unpack_system(v: Values, index: int, system: Echelon) -> int:
    """Of the linear node with this index. Return its first child's column."""
    first = v.nodes.systems[v.nodes.places[index]]
    unpack_echelon(system, first + len(row_at(v.nodes.children, index)), v.systems, v.places[index])
    return first


@kernel
def _append_value(v: Values) -> None:
    number, size = v.number, OTHER
    if len(number) == ZERO_WORDS:
        size = ZERO
    elif len(number) == ZERO_WORDS + 1 and not number[0] and not number[1]:
        size = min(number.last(), OTHER)
    for word in number:
        v.words.append(word)
    v.starts.append(len(v.words))
    v.sizes.append(size)
    if len(v.words) > _MOST_WORDS:
        raise MemoryError("the circuit's counts do not fit the memory")


@kernel
def _weigh_leaf(v: Values, weights: Int64s, starts: Int64s, variable: int, which: int) -> None:
    ruled_out = v.given.ruled_out[variable]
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
            times_value(v, v.calculator, v.number, child)
    double(v.calculator, v.number, twos)


@kernel
def _sum(v: Values, children: Span) -> None:
    set_small(v.number, 0)
    for child in children:
        load_value(v, child, v.term)
        add(v.calculator, v.number, v.term)


@kernel
def count_solutions(v: Values, a: Calculator, given: Given, index: int, number: Int64s) -> None:
    """Of a linear node. A variable's two weights are equal here, unless one is ruled out."""
    nodes, children, is_solvable = v.nodes, row_at(v.nodes.children, index), True
    first, system = nodes.systems[nodes.places[index]], given.system
    unpack_echelon(system, first + len(children), nodes.systems, nodes.places[index] + 1)
    spend(a, len(system.bits))
    set_small(number, 1)
    for position in range(len(children)):
        variable = children[position] // 3
        is_false = given.ruled_out[variable] & _NOT_TRUE != 0
        times_value(v, a, number, 3 * variable + is_false)
        if given.ruled_out[variable]:
            spend(a, len(system.bits))
            begin_equation(system)
            add_column(system, first + position)
            is_solvable &= end_equation(system, not is_false) != CONTRADICTORY
    double(a, number, len(children) - len(system.pivots))
    if not is_solvable:
        set_small(number, 0)


@kernel
def take_as_given(given: Given, nodes: Nodes, literals: Int32s) -> None:
    given.ruled_out.clear()
    given.ruled_out.grow(nodes.leaves // 3, 0)
    for literal in literals:
        given.ruled_out[abs(literal)] |= _NOT_FALSE if literal > 0 else _NOT_TRUE


@entry
def _evaluate(v: Values, weights: Int64s, starts: Int64s, assumed: Int32s) -> None:
    """The root's count stays in `number`."""
    nodes = v.nodes
    take_as_given(v.given, nodes, assumed)
    v.starts.append(0)
    for variable in range(nodes.leaves // 3):
        for which in range(3):
            _weigh_leaf(v, weights, starts, variable, which)
            _append_value(v)
    for index in range(len(nodes.kinds)):
        spend(v.calculator, 0)
        children, kind = row_at(nodes.children, index), nodes.kinds[index]
        v.places.append(len(v.systems))
        if kind == LINEAR:
            count_solutions(v, v.calculator, v.given, index, v.number)
            pack_echelon(v.given.system, 0, v.systems)
        elif kind == DECISION:
            _sum(v, children)
        else:
            _product(v, children)
        _append_value(v)
