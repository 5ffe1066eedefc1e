"""Gathers linear constraints in Python, and adds their encoding to a formula."""

from array import array
from collections.abc import Iterable

import numpy as np

from cnftools._arguments import choice
from cnftools._encoding.linear import AT_LEAST, AT_MOST, EQUAL, HUGE, Inequalities, encode_linear
from cnftools._encoding.network import TRUE, Network, with_network
from cnftools._formula.formula import Formula
from cnftools._formula.rows import RowBuffer, RowList

_RELATIONS = {"<=": AT_MOST, ">=": AT_LEAST, "==": EQUAL, "=": EQUAL}


class LinearList:
    def __init__(self) -> None:
        self._rows, self._relations = RowList(), array("b")
        self._weights, self._bounds = array("q"), array("q")
        self._huge_weights: dict[int, int] = {}
        self._huge_bounds: dict[int, int] = {}

    def add(self, weights: Iterable[int], literals: list[int], relation: str, bound: int) -> None:
        self._relations.append(_RELATIONS[choice(relation, "relation", _RELATIONS)])
        for weight in weights:
            _append_cut_off(self._weights, self._huge_weights, weight)
        _append_cut_off(self._bounds, self._huge_bounds, bound)
        self._rows.add(literals)

    def encode(self, network: Network) -> None:
        inequalities = Inequalities(
            rows=RowBuffer.reading(self._rows.rows()),
            weights=self._weights,
            bounds=self._bounds,
            relations=self._relations,
            outputs=np.full(len(self._bounds), TRUE),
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
