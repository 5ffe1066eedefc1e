"""Finds the variables that only give a phase to a function of a few others.

They are told by truth table, so any encoding of the gate will do.
"""

import functools
import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.rows import Mask, Rows
from cnftools._runtime.budget import check_time

_MOST_INPUTS, _MOST_CLAUSES = 8, 300


class Phase(NamedTuple):
    """In quarter turns: a constant, so many for each input, and two for each pair."""

    constant: int
    singles: tuple[int, ...]
    pairs: tuple[tuple[int, int], ...]  # of positions among the inputs


class Gate(NamedTuple):
    output: int
    inputs: list[int]
    phase: Phase


def phase_gates(clauses: Rows, turns: NDArray[np.int8], is_taken: Mask) -> Iterator[Gate]:
    """Of outputs with `turns` above 0. Each gate's clauses are flagged as taken."""
    variables = np.abs(clauses.literals)
    order = np.argsort(variables, kind="stable")
    owners, starts = (
        clauses.owners()[order],
        np.searchsorted(variables[order], range(len(turns) + 1)),
    )
    counts = np.diff(starts)
    for output in np.flatnonzero((turns > 0) & (counts > 0) & (counts <= _MOST_CLAUSES)).tolist():
        check_time()
        indices = owners[starts[output] : starts[output + 1]]
        if is_taken[indices].any():
            continue
        rows = [clauses[index] for index in indices.tolist()]
        inputs = sorted({abs(literal) for row in rows for literal in row} - {output})
        table = _table(rows, output, inputs) if len(inputs) <= _MOST_INPUTS else None
        if table is not None and (phase := _phase(table, len(inputs), int(turns[output]))):
            is_taken[indices] = True
            yield Gate(output, inputs, phase)


@functools.cache
def _column(position: int, width: int) -> int:
    return sum(1 << point for point in range(1 << width) if point >> position & 1)


def _table(rows: list[list[int]], output: int, inputs: list[int]) -> int | None:
    """A bit for each assignment to the inputs, unless one allows both values or neither."""
    full = (1 << (1 << len(inputs))) - 1
    columns = {variable: _column(at, len(inputs)) for at, variable in enumerate(inputs)}
    columns |= {-variable: full ^ column for variable, column in columns.items()}
    allowed = [full, full]
    for row in rows:
        allowed[-output in row] &= functools.reduce(int.__or__, (columns.get(x, 0) for x in row))
    return allowed[True] if allowed[False] ^ allowed[True] == full else None


@functools.lru_cache(maxsize=4096)
def _phase(table: int, width: int, turns: int) -> Phase | None:
    terms = [turns * (table >> point & 1) for point in range(1 << width)]
    for bit, point in itertools.product(range(width), range(1 << width)):  # Möbius's inversion
        if point >> bit & 1:
            terms[point] = (terms[point] - terms[point ^ 1 << bit]) % 4
    if any(term % (1, 1, 2, 4)[min(at.bit_count(), 3)] for at, term in enumerate(terms)):
        return None
    pairs = itertools.combinations(range(width), 2)
    return Phase(
        terms[0],
        tuple(terms[1 << bit] for bit in range(width)),
        tuple((low, high) for low, high in pairs if terms[1 << low | 1 << high]),
    )
