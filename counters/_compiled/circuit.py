"""A formula compiled once, for many questions."""

import functools
import os
import time
import warnings
from collections.abc import Iterable, Mapping
from typing import IO, Any

import numpy as np

from cnftools._arguments import pairs
from cnftools._errors import BarbetError
from cnftools._formula.assumptions import literals_named
from cnftools._formula.formula import Formula, assemble
from cnftools._formula.name_index import NameIndex
from cnftools._formula.outputs import without_defaults_against
from cnftools._formula.questions import check_listing, countable, reweighed, unweighted, with_shares
from cnftools._formula.rows import RowBuffer, Rows, Variables
from cnftools._formula.variables import variables_in
from cnftools._io.output import write_chunks
from counters._compiled.answers import (
    Marginals,
    Samples,
    natural,
    no_models,
    numbers_by_name,
    only_of,
    refuse_signs,
)
from counters._compiled.calculator import EXACT, Number
from counters._compiled.draws import drawn_tables
from counters._compiled.recount import Recount
from counters._compiled.scope import Scope, Weights
from counters._compiled.shares import marginals_of
from counters._compiled.total import exact_total
from counters._compiled.values import Evaluation
from counters._numbers.nodes import LINEAR, Nodes, children_of
from counters._numbers.weights import IntegerWeights
from counters._result import Count

Literals = Iterable[int | str]
NewWeights = Mapping[int, Any] | None
_PICKLE_VERSION = 1


class _Weighed:
    def __init__(self, nodes: Nodes, weights: Weights) -> None:
        self.weights, bare = weights, assemble(num_vars=nodes.leaves // 3 - 1, weights=weights)
        self.evaluation = Evaluation(nodes, IntegerWeights(bare))

    def prepare(self) -> None:
        """Products that may cancel are kept whole, which on a large formula only `count` repays."""
        if not self.evaluation.weights.may_cancel:
            _ = self._recount

    @functools.cached_property
    def _recount(self) -> Recount | None:
        rough = self.evaluation
        if rough.weights.precision:
            return Recount(rough)
        return Recount(rough.with_limbs(EXACT)) if rough.has_short_counts() else None

    def total(self, literals: Variables) -> Number:
        if self._recount:
            return self._recount.total(literals)
        return exact_total(self.evaluation.assuming(literals))


class Circuit:
    """What `compile` returns. No method searches, and any number of threads may call them.

    `assume` is projected literals, by number or name. `weights` replace those of the variables
    that they name. A variable that is not in the circuit raises `BarbetError`.

    Example:
        >>> compile(Formula([[1, 2]])).count(weights={1: 0.25}).value
        Decimal('1.25')
    """

    def __init__(
        self, scope: Scope, nodes: Nodes, delta: float, has_decisions: bool = True
    ) -> None:
        self._scope, self._nodes, self._delta = scope, nodes, delta
        self._has_decisions = has_decisions
        self._named = NameIndex(scope.given)
        self._last: _Weighed | None = None

    def __repr__(self) -> str:
        return f"<Circuit: {len(self._scope.shown)} variables, {len(self._nodes.kinds)} nodes>"

    def __getstate__(self) -> dict[str, Any]:
        """Only the nodes: their counts are quick to work out again."""
        nodes, rows = self._nodes, children_of(self._nodes)
        return {
            "version": _PICKLE_VERSION,
            "scope": self._scope,
            "delta": self._delta,
            "has_decisions": self._has_decisions,
            "leaves": nodes.leaves,
            "children": (rows.literals, rows.offsets),
            "vectors": {
                name: getattr(nodes, name).array() for name in ("kinds", "places", "systems")
            },
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state["version"] != _PICKLE_VERSION:
            raise BarbetError("a later release of Barbet pickled this circuit: compile it again")
        children = RowBuffer.copying(Rows(*state["children"]))
        nodes = Nodes(leaves=state["leaves"], children=children, **state["vectors"])
        has_decisions = state.get("has_decisions", True)
        Circuit.__init__(self, state["scope"], nodes, state["delta"], has_decisions)

    def count(self, *, assume: Literals = (), weights: NewWeights = None) -> Count:
        """The exact count under the assumptions and weights."""
        countable(self._scope.given)  # an earlier release compiled anything
        start, chosen = time.perf_counter(), self._weights(weights)
        literals = self._literals(assume)
        weighed = self._weighed(chosen)
        mantissa, exponent, _ = weighed.total(literals)
        has_models = mantissa or (chosen and self._unweighted.total(literals).mantissa)
        return Count(
            value=weighed.evaluation.weights.count(mantissa, exponent),
            exact=True,
            satisfiable=bool(has_models),
            delta=self._delta,
            kind="p" * (self._scope.given.projection is not None) + "w" * bool(chosen) + "mc",
            method="circuit",
            engine="circuit",
            seconds=time.perf_counter() - start,
        )

    def marginals(
        self, *, assume: Literals = (), weights: NewWeights = None, counts: bool = False
    ) -> Marginals:
        """Each variable's share of that count, and with `counts` its own count."""
        rough = self._weighed(self._weights(weights)).evaluation.assuming(self._literals(assume))
        answered, shown = self._with_shares, self._scope.shown
        result = marginals_of(rough, shown.tolist(), bool(counts))
        return only_of(result, answered.tolist(), self._numbers_by_name)

    def sample(
        self, n: int, *, seed: int = 1, assume: Literals = (), weights: NewWeights = None
    ) -> Samples:
        """`n` independent samples, in proportion to their weights."""
        check_listing(self._scope.given)
        refuse_signs(chosen := self._weights(weights))
        evaluation = self._weighed(chosen).evaluation.assuming(self._literals(assume))
        if not evaluation.total().mantissa:
            raise no_models(bool(chosen))
        tables = drawn_tables(evaluation, natural(n, "n"), natural(seed, "seed"))
        return Samples(self._scope.shown, (table[:, 1:] for table in tables), 0.0, self._delta)

    def write(
        self, target: str | os.PathLike[str] | IO[Any] = "-", *, ignore_weights: bool = False
    ) -> None:
        """Write d4's `.nnf` to a path, an open file or "-". Weights need `ignore_weights`.

        Variables that are not in the circuit are false there, so that it has the projected count.
        """
        from counters._compiled.expansion import expanded
        from counters._compiled.nnf import nnf_chunks, refuse_to_drop_weights

        if ignore_weights:
            unweighted(self._scope.given)  # refuses if passes have lost that count
        else:
            refuse_to_drop_weights(self._scope.given)
        nodes, scope = expanded(self._nodes, "d4's format"), self._scope
        if not self._has_decisions:
            cause = "the search was too slow, so this is a d-DNNF whose ORs are not all decisions"
            warnings.warn(f"{cause}: see --decisions", stacklevel=2)
        if len(hidden := variables_in(scope.numbers == 0)):
            cause = f"the {len(hidden)} variables outside the projection are written as false"
            warnings.warn(f"{cause}, so that the file has the projected count", stacklevel=2)
        write_chunks(nnf_chunks(nodes, scope.variables, hidden), target)

    def _literals(self, assume: Literals) -> Variables:
        literals = literals_named(self._scope.given, assume, "assume", self._named)
        if without_defaults_against(self._scope.given, literals) is not self._scope.given:
            raise BarbetError("assume: the output was compiled as true: read with --outputs free")
        return self._projected(literals) * np.sign(literals)

    def _projected(self, literals: Variables) -> Variables:
        numbers = self._scope.numbers[np.abs(literals)]
        if not numbers.all():
            variable = abs(literals[numbers == 0][0])
            raise BarbetError(f"variable {variable} is not projected, so is not in the circuit")
        return numbers

    def _weights(self, weights: NewWeights) -> Weights:
        scope = self._scope
        if weights is None:
            return scope.weights
        new = Formula(weights=weights).weights
        keys = [key for key, _ in pairs(weights, "weights")]
        literals = literals_named(scope.given, keys, "weights")
        named = set(self._projected(literals).tolist())
        others = {literal: w for literal, w in scope.weights.items() if abs(literal) not in named}
        return others | scope.renumbered(reweighed(scope.given, new, literals))

    def _weighed(self, weights: Weights) -> _Weighed:
        """The last weights are likely to be the next."""
        last = self._last
        if not last or not (last.weights is weights or last.weights == weights):
            unequal = {v for v, weight in weights.items() if v > 0 and weight != weights[-v]}
            nodes = self._expanded if unequal & self._linear_variables else self._nodes
            last = self._last = _Weighed(nodes, weights)
        return last

    @functools.cached_property
    def _with_shares(self) -> Variables:
        return with_shares(self._scope.given)

    @functools.cached_property
    def _numbers_by_name(self) -> dict[str, int]:
        return numbers_by_name(self._scope.given)

    @functools.cached_property
    def _unweighted(self) -> _Weighed:
        return _Weighed(self._nodes, {})

    @functools.cached_property
    def _linear_variables(self) -> set[int]:
        is_linear = self._nodes.kinds.array() == LINEAR
        return set(np.unique(children_of(self._nodes).where(is_linear).literals // 3).tolist())

    @functools.cached_property
    def _expanded(self) -> Nodes:
        from counters._compiled.expansion import expanded

        return expanded(self._nodes, "a new weight on a variable of an XOR")
