"""The tree as an engine that makes a circuit.

Each value is a term in a log. Most rows lead to no model, so only the terms that the roots reach
become nodes. A row's terms share no model, so their sum counts none twice, though it is no decision
on a variable.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from cnftools._complex import Weight
from cnftools._formula.formula import Formula, changed, counted_variables
from cnftools._formula.variables import mask_of, used_mask
from cnftools._kernels import Int8s, Int32s, Int64s, State, entry, kernel
from cnftools._runtime.budget import poll_signals
from counters._compiled.merging import merged
from counters._compiled.record import Record, check_size
from counters._engines.tree.attempts import Attempts
from counters._engines.tree.runs.attempt import Attempt
from counters._engines.tree.tables.values import NO_TERM, ONE_TERM, TERM_WORDS, TERMS, Values
from counters._numbers.nodes import Nodes, decision_of, product_of, product_of_two
from counters._numbers.numbers import BOTH_WEIGHTS, FALSE_WEIGHT, TRUE_WEIGHT
from counters._numbers.reals import to_limbs
from counters._options import Request

_UNUSED, _IN_ONE_SUM, _NEEDED = range(3)  # a term is part of just one later sum, or has a node


class _Unfolding(State):
    values: Values
    nodes: Nodes
    uses: Int8s  # by term
    images: Int32s  # by term: its node, or 0 for the constant 1
    summands: Int32s
    factors: Int64s  # of the root, as a number that `product_of` takes


class Recording(Attempts[Record]):
    most_splits = 0  # the log would only grow

    def __init__(
        self,
        formula: Formula,
        request: Request,
        *,
        memory_share: float,
        weights: Mapping[int, Weight] | None = None,
        **sizes: Any,
    ) -> None:
        """`weights` replace the formula's."""
        self._formula = formula if weights is None else changed(formula, weights=weights)
        self._is_counted = mask_of(formula.num_vars, counted_variables(formula))
        self._megabytes = request.exact.memory  # for the circuit, which ends the race
        super().__init__(formula, self._is_counted, self._megabytes * memory_share, 1, **sizes)

    def new_values(self) -> Values:
        counted, leaves = np.flatnonzero(self._is_counted), 3 * len(self._is_counted)
        return Values(
            kind=TERMS,
            parts=1,
            one=[ONE_TERM],
            weights=3 * counted[:, None] + [TRUE_WEIGHT, FALSE_WEIGHT],
            weight_starts=np.append(0, 2 * np.cumsum(self._is_counted)),
            first_term=leaves,
        )

    def answer_of(self, attempt: Attempt) -> Record:
        values = attempt.values
        nodes = Nodes(leaves=values.first_term)
        roots = np.array(attempt.roots, np.int32).reshape(-1)
        free = np.flatnonzero(self._is_counted & ~used_mask(self._formula))
        unfolding = _Unfolding(
            values=values,
            nodes=nodes,
            uses=np.zeros(nodes.leaves + len(values.log) // TERM_WORDS, np.int8),
            factors=np.append(to_limbs(1), 3 * free + BOTH_WEIGHTS),
        )
        size = _mark_used(unfolding, roots)
        check_size(size, 2 * size, self._megabytes)
        _unfold(unfolding, roots, bool(attempt.roots))
        return Record(self._formula, merged(nodes), 0.0, has_decisions=False)


@kernel
def _part(v: Values, term: int, which: int) -> int:
    return v.log[TERM_WORDS * (term - v.first_term) + which]


@entry
def _mark_used(u: _Unfolding, roots: Int32s) -> int:
    """Return about how many nodes they will make."""
    v, uses, used = u.values, u.uses, 0
    for root in roots:
        uses[root] = _NEEDED
    for term in range(len(uses) - 1, v.first_term - 1, -1):
        poll_signals(term)
        if uses[term] != _UNUSED:
            uses[_part(v, term, 0)] = uses[_part(v, term, 1)] = _NEEDED
            uses[_part(v, term, 2)] = min(uses[_part(v, term, 2)] + 1, _NEEDED)
            used += 1 + 2 * (_part(v, term, 2) != NO_TERM)
    return used


@kernel
def _list_summands(u: _Unfolding, term: int) -> None:
    """As products."""
    v, nodes, images = u.values, u.nodes, u.images
    u.summands.clear()
    while not len(u.summands) or (term >= v.first_term and u.uses[term] == _IN_ONE_SUM):
        left, right = images[_part(v, term, 0)], images[_part(v, term, 1)]
        u.summands.append(product_of_two(nodes, left, right))
        term = _part(v, term, 2)
    if term != NO_TERM:
        u.summands.append(product_of_two(nodes, images[term], 0))


@kernel
def _sum_of(u: _Unfolding) -> int:
    """In pairs, so that a sample takes few decisions."""
    summands, at = u.summands, 0
    while at + 1 < len(summands):
        total = decision_of(u.nodes, summands[at], summands[at + 1])
        at += 2
        if at == len(summands):
            return total
        summands.append(product_of_two(u.nodes, total, 0))
    return summands[0]


@entry
def _unfold(u: _Unfolding, roots: Int32s, has_models: bool) -> None:
    """The last node is the root."""
    for term in range(len(u.uses)):
        poll_signals(term)
        is_logged = term >= u.values.first_term
        u.images.append(0 if is_logged or term == ONE_TERM else term)
        if is_logged and u.uses[term] == _NEEDED:
            _list_summands(u, term)
            u.images[term] = _sum_of(u)
    for root in roots:
        if root != ONE_TERM:
            u.factors.append(u.images[root])
    if has_models:
        product_of(u.nodes, u.factors)
    else:
        decision_of(u.nodes, 0, 0)
