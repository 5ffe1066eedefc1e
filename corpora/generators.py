"""Seeded formulas whose counts follow from algebra, with no counter involved."""

import itertools
import math
import random
from collections.abc import Iterable
from typing import NamedTuple

from barbet import blast
from cnftools import Formula


class Known(NamedTuple):
    formula: Formula
    models: int


def xor_of(variables: Iterable[int], odd: bool) -> list[int]:
    first, *rest = variables
    return [first if odd else -first, *rest]


def linear_solutions(num_vars: int, equations: Iterable[tuple[Iterable[int], bool]]) -> int:
    """Of a linear system. Bit 0 of a row is its right-hand side."""
    basis: dict[int, int] = {}
    for variables, odd in equations:
        row = sum(1 << variable for variable in variables) | odd
        while row.bit_length() in basis:
            row ^= basis[row.bit_length()]
        if row == 1:
            return 0
        if row:
            basis[row.bit_length()] = row
    return 1 << (num_vars - len(basis))


def tseitin(vertices: int, seed: int, *, satisfiable: bool = True) -> Known:
    """Parity constraints, as clauses, on a connected graph of degree 4: two random cycles."""
    rng = random.Random(seed)
    incident: list[list[int]] = [[] for _ in range(vertices)]
    edges = itertools.count(1)
    for _ in range(2):
        cycle = rng.sample(range(vertices), vertices)
        for left, right in zip(cycle, cycle[1:] + cycle[:1], strict=True):
            incident[left].append(edge := next(edges))
            incident[right].append(edge)
    charges = [rng.random() < 0.5 for _ in range(vertices - 1)]
    charges.append((sum(charges) % 2 == 1) == satisfiable)
    formula = blast(Formula(xors=map(xor_of, incident, charges)))
    return Known(Formula(formula.clauses), satisfiable << (vertices + 1))


def xor_system(num_vars: int, rows: int, width: int, clauses: int, seed: int) -> Known:
    """Random XORs and a few ternary clauses, all true of one hidden assignment.

    The count is by inclusion and exclusion over the clauses, so it costs 2^clauses ranks.
    """
    rng, variables = random.Random(seed), range(1, num_vars + 1)
    hidden = {variable: rng.random() < 0.5 for variable in variables}
    supports = [rng.sample(variables, width) for _ in range(rows)]
    equations = [(row, sum(hidden[variable] for variable in row) % 2 == 1) for row in supports]
    ternaries = []
    for _ in range(clauses):
        first, *rest = rng.sample(variables, 3)
        ternaries.append([first if hidden[first] else -first, *(rng.choice((v, -v)) for v in rest)])
    models = 0
    for size in range(clauses + 1):
        for violated in itertools.combinations(ternaries, size):
            units = [([abs(literal)], literal < 0) for clause in violated for literal in clause]
            models += (-1) ** size * linear_solutions(num_vars, equations + units)
    xors = itertools.starmap(xor_of, equations)
    return Known(Formula(ternaries, xors=xors, num_vars=num_vars), models)


def parity_circuit(blocks: int, parities: int, seed: int, *, block_inputs: int = 6) -> Known:
    """Small random AND circuits on separate inputs, with XORs over all their gates held fixed.

    The count convolves, block by block, how many inputs give each vector of partial parities.
    """
    rng, fresh = random.Random(seed), itertools.count(1)
    clauses: list[list[int]] = []
    inputs: list[int] = []
    taps: list[list[int]] = [[] for _ in range(parities)]
    ways = {0: 1}
    for _ in range(blocks):
        tables = input_tables([next(fresh) for _ in range(block_inputs)])
        inputs += tables
        for gate in itertools.islice(fresh, 2 * block_inputs):
            left, right = (rng.choice((v, -v)) for v in rng.sample(sorted(tables), 2))
            clauses += [[-gate, left], [-gate, right], [gate, -left, -right]]
            tables[gate] = _table(tables, left) & _table(tables, right)
        sums = [0] * parities
        for index, tapped in enumerate(taps):
            for wire in rng.sample(sorted(tables), 3):
                tapped.append(wire)
                sums[index] ^= tables[wire]
        ways = _convolved(ways, sums, 1 << block_inputs)
    target = rng.choice(sorted(ways))
    xors = [xor_of(tapped, bool(target >> index & 1)) for index, tapped in enumerate(taps)]
    return Known(blast(Formula(clauses, xors=xors, projection=inputs)), ways[target])


def independent_clauses(widths: Iterable[int]) -> Known:
    """Clauses that share no variable."""
    fresh = itertools.count(1)
    clauses = [list(itertools.islice(fresh, width)) for width in widths]
    return Known(Formula(clauses), math.prod((1 << len(clause)) - 1 for clause in clauses))


def input_tables(inputs: list[int]) -> dict[int, int]:
    """Each input's truth table: bit r is its value in row r."""
    tables: dict[int, int] = {}
    for bit, variable in enumerate(inputs):
        rows = 1 << bit
        tables = {other: table | table << rows for other, table in tables.items()}
        tables[variable] = ((1 << rows) - 1) << rows
    return tables


def _table(tables: dict[int, int], literal: int) -> int:
    return tables[literal] if literal > 0 else ~tables[-literal]


def _convolved(ways: dict[int, int], sums: list[int], rows: int) -> dict[int, int]:
    combined: dict[int, int] = {}
    for row in range(rows):
        vector = sum((table >> row & 1) << index for index, table in enumerate(sums))
        for before, count in ways.items():
            combined[before ^ vector] = combined.get(before ^ vector, 0) + count
    return combined
