"""The exact search, counting in nodes.

Ranks and lone clauses give nodes of their own. The bit search, dense tables and the cubes give
none, so they take no part.
"""

import dataclasses
from collections.abc import Mapping

import numpy as np

from cnftools._complex import Weight
from cnftools._formula.formula import NO_VARIABLES, Formula, changed, counted_variables
from cnftools._formula.variables import mask_of
from cnftools._formula.xor_clauses import xors_as_clauses
from cnftools._kernels import entry
from cnftools._runtime.budget import UNLIMITED
from counters._compiled.merging import merged
from counters._compiled.record import Record, check_size
from counters._engines.engine import Engine
from counters._engines.search.counter import ExactCounter
from counters._engines.search.state import Counter
from counters._numbers.nodes import Nodes, decision_of, product_of
from counters._numbers.numbers import NODE, Arithmetic
from counters._numbers.reals import to_limbs
from counters._options import ExactOptions, Request

_SLICE = 2_000_000


class Recording(Engine[Record]):
    def __init__(
        self,
        formula: Formula,
        request: Request,
        *,
        is_brief: bool = False,
        memory_share: float = 1,
        weights: Mapping[int, Weight] | None = None,
    ) -> None:
        """`weights` replace the formula's."""
        formula = formula if weights is None else changed(formula, weights=weights)
        options = dataclasses.replace(request.exact, memory=request.exact.memory * memory_share)
        self._recorder = Recorder(formula, options, is_brief=is_brief)

    def advance(self, steps: int) -> int:
        recorder, before = self._recorder, self._recorder.steps
        if nodes := recorder.record(steps):
            self.answer = Record(recorder.formula, nodes, recorder.delta)
        return recorder.steps - before

    def findings(self) -> str:
        return f"{len(self._recorder.state.arithmetic.nodes.kinds):,} nodes"


class Recorder(ExactCounter):
    """Weights only keep a variable whose two differ out of linear nodes."""

    def __init__(self, formula: Formula, options: ExactOptions, *, is_brief: bool = False) -> None:
        options = dataclasses.replace(options, bit_search=False)
        formula = changed(_with_equivalences_as_clauses(formula), untouched=NO_VARIABLES)
        super().__init__(formula, options, 1, is_brief=is_brief, memory_share=1 / 4)
        self._megabytes = 0.75 * options.memory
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
            words = len(nodes.children.literals) + 4 * len(nodes.systems) // 3
            check_size(len(nodes.kinds), words, self._megabytes)
        return None


def _with_equivalences_as_clauses(formula: Formula) -> Formula:
    """Alone, one would be a linear node, which costs more than a decision."""
    is_pair = formula.xors.lengths() == 2
    blasted = xors_as_clauses(changed(formula, xors=formula.xors.where(is_pair)))
    return changed(blasted, xors=formula.xors.where(~is_pair))


@entry
def _add_root(c: Counter, has_models: bool) -> None:
    if has_models:
        product_of(c.arithmetic.nodes, c.product)
    else:
        decision_of(c.arithmetic.nodes, 0, 0)
