"""Gathers linear constraints in Python, and adds their encoding to a formula."""

from array import array
from collections.abc import Iterable

import numpy as np

from cnftools._arguments import choice
from cnftools._encoding.linear import AT_LEAST, AT_MOST, EQUAL, HUGE, Inequalities, encode_linear
from cnftools._encoding.network import TRUE, Network, frozen_formula
from cnftools._formula.formula import (
    Formula,
    changed,
    counted_variables,
    declared_count,
    has_origins,
)
from cnftools._formula.rows import RowBuffer, Rows

_RELATIONS = {"<=": AT_MOST, ">=": AT_LEAST, "==": EQUAL, "=": EQUAL}


class LinearList:
    def __init__(self) -> None:
        self._literals, self._relations = array("i"), array("b")
        self._weights, self._bounds, self._lengths = array("q"), array("q"), array("q")
        self._huge_weights: dict[int, int] = {}
        self._huge_bounds: dict[int, int] = {}

    def add(self, weights: Iterable[int], literals: list[int], relation: str, bound: int) -> None:
        self._relations.append(_RELATIONS[choice(relation, "relation", _RELATIONS)])
        for weight in weights:
            _append_cut_off(self._weights, self._huge_weights, weight)
        _append_cut_off(self._bounds, self._huge_bounds, bound)
        self._literals.extend(literals)
        self._lengths.append(len(literals))

    def encode(self, network: Network) -> None:
        rows = Rows.of_lengths(np.array(self._literals), np.array(self._lengths, np.int64))
        inequalities = Inequalities(
            rows=RowBuffer.reading(rows),
            weights=self._weights,
            bounds=self._bounds,
            relations=self._relations,
            outputs=np.full(len(rows), TRUE),
        )
        encode_linear(network, inequalities, self._huge_weights, self._huge_bounds)


def _append_cut_off(numbers: "array[int]", huge: dict[int, int], number: int) -> None:
    if abs(number) >= HUGE:
        huge[len(numbers)] = number
    numbers.append(max(-HUGE, min(number, HUGE)))


def with_inequalities(formula: Formula, inequalities: Inequalities) -> Formula:
    network = Network.over(formula.num_vars)
    encode_linear(network, inequalities)
    return with_network(formula, network)


def with_network(formula: Formula, network: Network) -> Formula:
    """Add the rows of a network over the formula's variables, which define its helpers."""
    added = frozen_formula(network, declared=formula.num_vars)
    helpers = np.arange(formula.num_vars + 1, added.num_vars + 1)
    result = changed(
        formula,
        num_vars=added.num_vars,
        clauses=formula.clauses + added.clauses,
        xors=formula.xors + added.xors,
    )
    if not len(helpers):
        return result
    if has_origins(formula):
        result = changed(result, origins=np.concatenate([formula.origins, 0 * helpers]))
    if formula.projection is None:
        result = changed(result, projection=counted_variables(formula), defined=helpers)
    return changed(result, declared=declared_count(formula), hides_helpers=True)
