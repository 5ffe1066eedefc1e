"""The exact search, counting in nodes.

Ranks and lone clauses give nodes of their own. The bit search, simulation, listing, the frontier
and the cubes give none, so they take no part.
"""

import numpy as np

from cnftools._budget import UNLIMITED
from cnftools._formula.formula import (
    NO_VARIABLES,
    Formula,
    changed,
    counted_variables,
    literal_count,
)
from cnftools._formula.rows import Rows
from cnftools._formula.variables import mask_of
from cnftools._formula.xor_clauses import xors_as_clauses
from cnftools._kernels import entry
from counters._compiled.merging import merged
from counters._exact.arithmetic.nodes import Nodes, decision_of, product_of
from counters._exact.arithmetic.numbers import NODE, Arithmetic
from counters._exact.arithmetic.reals import to_limbs
from counters._exact.counter import ExactCounter
from counters._exact.state import Counter
from counters._options import ExactOptions, default_memory

DEFAULT_MEMORY = default_memory()  # megabytes
_BRIEF_STEPS, _BRIEF_STEPS_A_LITERAL, _MOST_BRIEF_LITERALS = 8_000_000, 100, 100_000
_SLICE = 2_000_000
_CHILD_BYTES, _NODE_BYTES, _MOST_NODES = 12, 100, 1 << 30  # with copies, and the node's value


def brief_steps(formula: Formula) -> int:
    """A search this long costs less than the searching passes would."""
    return _BRIEF_STEPS + _BRIEF_STEPS_A_LITERAL * min(literal_count(formula), _MOST_BRIEF_LITERALS)


class Recorder(ExactCounter):
    """Weights only keep a variable whose two differ out of linear nodes."""

    def __init__(
        self,
        formula: Formula,
        memory: float = DEFAULT_MEMORY,
        *,
        is_brief: bool = False,
        branches_on_defined: bool = True,
    ) -> None:
        options = ExactOptions(
            memory=memory, bit_search=False, branch_on_defined=branches_on_defined
        )
        formula = changed(_with_equivalences_as_clauses(formula), untouched=NO_VARIABLES)
        super().__init__(formula, options, 1, is_brief=is_brief, memory_share=1 / 4)
        self._most_bytes = 0.75 * memory * 2**20
        self.delta = options.cache_delta

    def _new_state(self) -> Counter:
        state, leaves = super()._new_state(), 3 * (self.formula.num_vars + 1)
        numbers = np.column_stack([np.tile(to_limbs(1), (leaves, 1)), np.arange(leaves)])
        state.weights.assign(numbers)
        state.weight_starts.assign(numbers.shape[1] * np.arange(leaves + 1))
        state.has_weights.assign(mask_of(state.num_vars, counted_variables(self.formula)))
        state.turns.assign(np.zeros(state.num_vars + 1))
        state.arithmetic = Arithmetic(kind=NODE, nodes=Nodes(leaves=leaves))
        return state

    def record(self, steps: int = UNLIMITED) -> Nodes | None:
        """Go on for so many steps. The last of the nodes is the root."""
        nodes = self.state.arithmetic.nodes
        for done in range(0, steps, _SLICE):
            if tally := self.advance(min(_SLICE, steps - done)):
                _add_root(self.state, tally.has_models)
                return merged(nodes)
            size = _CHILD_BYTES * len(nodes.children.literals) + _NODE_BYTES * len(nodes.kinds)
            if size + 16 * len(nodes.systems) > self._most_bytes or len(nodes.kinds) > _MOST_NODES:
                raise MemoryError("the circuit does not fit the memory limit")
        return None


def _with_equivalences_as_clauses(formula: Formula) -> Formula:
    """Alone, one would be a linear node, which costs more than a decision."""
    is_pair = formula.xors.lengths() == 2
    blasted = xors_as_clauses(changed(formula, xors=formula.xors.where(is_pair)))
    return changed(blasted, xors=formula.xors.where(~is_pair))


def children_of(nodes: Nodes) -> Rows:
    return Rows(nodes.children.literals.array(), nodes.children.offsets.array())


@entry
def _add_root(c: Counter, has_models: bool) -> None:
    if has_models:
        product_of(c.arithmetic.nodes, c.product)
    else:
        decision_of(c.arithmetic.nodes, 0, 0)
