"""Guess and linearise: with a cover of the gates' inputs set, the checks are linear in the rest.

Gaussian elimination on those equations is itself built in the graph. So each lane solves its own
system, and equations that depend on outer inputs alone are reduced in the outer loops.
"""

import functools
import operator
from typing import NamedTuple

from cnftools._circuits.graph import FALSE, TRUE, Graph
from cnftools._circuits.orientation import COUNTED_INPUT, GATE, Circuit
from cnftools._circuits.wiring import CONSTANT, Affine, definitions
from cnftools._kernels.polling import poll

_MOST_OPERATIONS = 500_000


class Solved(NamedTuple):
    consistent: list[int]  # checks
    has_pivot: list[int]  # by unknown: each without one doubles the solutions
    solution: list[int]  # by unknown


def linear_inputs(circuit: Circuit, weighted: set[int]) -> list[int]:
    """Counted inputs that no gate or clause multiplies together, and no weight depends on."""
    inputs = circuit.variables[circuit.kinds == COUNTED_INPUT].tolist()
    if len(inputs) < len(circuit.inputs()):
        return []
    supports = {variable: 1 << bit for bit, variable in enumerate(inputs)}
    products: set[tuple[int, int]] = set()

    def support_of(literals: list[int], is_product: bool) -> int:
        union = 0
        for literal in literals:
            if is_product:
                products.add((union, supports[abs(literal)]))
            union |= supports[abs(literal)]
        return union

    for kind, literal, rows in definitions(circuit):
        supports[abs(literal)] = support_of([x for row in rows for x in row], kind == GATE)
    checks = [support_of(clause, True) for clause in circuit.checked_clauses]
    checks += [support_of(xor, False) for xor in circuit.checked_xors]
    barred = functools.reduce(operator.or_, (supports.get(v, 0) for v in weighted), 0)
    chosen = _independent_set(len(inputs), products, barred)
    while chosen:
        mask = sum(1 << bit for bit in chosen)
        if sum(check & mask != 0 for check in checks) * len(chosen) ** 2 <= _MOST_OPERATIONS:
            break
        chosen.pop()
    return [inputs[bit] for bit in chosen]


def _independent_set(size: int, products: set[tuple[int, int]], barred: int) -> list[int]:
    """Greedily, the input with the fewest neighbours left."""
    partners: dict[int, int] = {}
    for left, right in products:
        partners[left], partners[right] = (
            partners.get(left, 0) | right,
            partners.get(right, 0) | left,
        )
    neighbours = [
        functools.reduce(operator.or_, (b for a, b in partners.items() if a >> bit & 1), 0)
        for bit in range(size)
    ]
    left = sum(1 << bit for bit in range(size) if not (neighbours[bit] | barred) >> bit & 1)
    chosen = []
    while left:
        _, bit = min(((neighbours[b] & left).bit_count(), b) for b in range(size) if left >> b & 1)
        chosen.append(bit)
        left &= ~(neighbours[bit] | 1 << bit)
    return chosen


def eliminated(graph: Graph, equations: list[Affine], unknowns: list[int]) -> Solved:
    """Each equation is a wire that must be true. A pivot's row is zero until one is found."""
    size, consistent = len(unknowns), []
    has_pivot, pivot_rows = [FALSE] * size, [[FALSE] * (size + 1) for _ in unknowns]
    for equation in sorted(equations, key=lambda wire: max(map(graph.level, wire.values()))):
        poll()
        row = [*(equation.get(unknown, FALSE) for unknown in unknowns), equation[CONSTANT] ^ 1]
        for column, pivot_row in enumerate(pivot_rows):
            if (entry := row[column]) == FALSE:
                continue
            is_new = graph.both(entry, has_pivot[column] ^ 1)
            has_pivot[column] = graph.add_product(has_pivot[column], TRUE, is_new)
            for later in range(column + 1, size + 1):
                pivot_row[later] = graph.add_product(pivot_row[later], is_new, row[later])
                row[later] = graph.add_product(row[later], entry, pivot_row[later])
        consistent.append(row[size] ^ 1)
    solution = [pivot_row[size] for pivot_row in pivot_rows]
    for column in reversed(range(size)):
        for later in range(column + 1, size):
            solution[column] = graph.add_product(
                solution[column], pivot_rows[column][later], solution[later]
            )
    return Solved(consistent, has_pivot, solution)
