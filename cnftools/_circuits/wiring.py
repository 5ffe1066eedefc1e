"""Builds an oriented formula's definitions and checks in a graph.

Some inputs may stay unknowns, if no gate multiplies two things that depend on them. Every wire is
then an affine function of those, and has a node for each coefficient.
"""

from collections.abc import Iterator

from cnftools._circuits.graph import FALSE, TRUE, Graph
from cnftools._circuits.orientation import GATE, SUM, Circuit
from cnftools._kernels.polling import poll

CONSTANT = 0
Affine = dict[int, int]  # a graph's literal for CONSTANT, and for each unknown that it depends on


def definitions(circuit: Circuit) -> Iterator[tuple[int, int, list[list[int]]]]:
    """A kind, a literal, and the other literals of each constraint that defines it."""
    clauses = list(circuit.clauses)
    for variable, kind, row in zip(
        circuit.variables.tolist(), circuit.kinds.tolist(), circuit.definitions, strict=True
    ):
        if rows := [row] if kind == SUM else [clauses[index] for index in row]:
            literal = variable if variable in rows[0] else -variable
            yield kind, literal, [[other for other in row if other != literal] for row in rows]


class Wiring:
    def __init__(self, graph: Graph, circuit: Circuit, inputs: dict[int, Affine]) -> None:
        self._graph, self._circuit = graph, circuit
        self.wires: dict[int, Affine] = {}  # by literal
        for variable, wire in inputs.items():
            self._set(variable, wire)
        for kind, literal, rows in definitions(circuit):
            poll()
            if kind == GATE:
                clauses = [_negated(self._all_false(row)) for row in rows]
                self._set(-literal, self._product(clauses))
            else:
                self._set(-literal, self._sum(rows[0]))

    def checks(self) -> list[Affine]:
        """The wires that are true in a model."""
        clauses = [_negated(self._all_false(clause)) for clause in self._circuit.checked_clauses]
        return clauses + [self._sum(xor) for xor in self._circuit.checked_xors]

    def _set(self, literal: int, wire: Affine) -> None:
        self.wires[literal], self.wires[-literal] = wire, _negated(wire)

    def _all_false(self, literals: list[int]) -> Affine:
        return self._product([self.wires[-literal] for literal in literals])

    def _product(self, factors: list[Affine]) -> Affine:
        known = [factor[CONSTANT] for factor in factors if len(factor) == 1]
        [affine] = [factor for factor in factors if len(factor) > 1] or [{CONSTANT: TRUE}]
        return {key: self._graph.all_of([*known, literal]) for key, literal in affine.items()}

    def _sum(self, literals: list[int]) -> Affine:
        terms = {CONSTANT: [FALSE]}
        for literal in literals:
            for key, term in self.wires[literal].items():
                terms.setdefault(key, []).append(term)
        return {key: self._graph.sum_of(group) for key, group in terms.items()}


def _negated(wire: Affine) -> Affine:
    return {**wire, CONSTANT: wire[CONSTANT] ^ 1}
