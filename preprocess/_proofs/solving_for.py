"""Turns XORs into definitions of their unknown variables, each by variables that come before it.

An XOR defines its last unknown variable. Where none has just one, elimination tells which
variables may have any value, and gives a longer definition for as few others as it takes.
"""

import numpy as np

from cnftools._formula.rows import (
    Mask,
    RowBuffer,
    Rows,
    Variables,
    end_xor,
    is_odd,
    row_at,
    row_count,
)
from cnftools._gf2.basis import Basis, extend_basis, row_led_by
from cnftools._kernels import Int8s, Int32s, Lists, Span, State, entry, kernel
from cnftools._runtime.budget import poll_signals


class _Solver(State):
    xors: RowBuffer
    is_unknown: Int8s  # by variable
    occurrences: Lists  # by unknown variable
    unknown: Int32s  # by XOR: how many of its variables
    ready: Int32s
    basis: Basis  # in which unknown variables have numbers above all others
    variables: Int32s
    definitions: RowBuffer
    defined: Int32s
    last_variable: int


def solved_for(xors: Rows, is_unknown: Mask) -> tuple[Rows, Variables]:
    """XORs, and the variable that each defines. Long ones are cut, with variables past the mask."""
    solver = _Solver(
        xors=RowBuffer.reading(xors),
        is_unknown=is_unknown.astype(np.int8),
        last_variable=len(is_unknown) - 1,
    )
    _solve(solver)
    return solver.definitions.take(), solver.defined.take()


@kernel
def _learn(s: _Solver, variable: int) -> None:
    s.is_unknown[variable] = 0
    for row in s.occurrences[variable]:
        s.unknown[row] -= 1
        if s.unknown[row] == 1:
            s.ready.append(row)


@kernel
def _define_all_ready(s: _Solver) -> None:
    while len(s.ready):
        xor = row_at(s.xors, s.ready.pop())
        for literal in xor:
            if s.is_unknown[abs(literal)]:
                for other in xor:
                    s.definitions.literals.append(abs(other))
                end_xor(s.definitions, is_odd(xor))
                s.defined.append(abs(literal))
                _learn(s, abs(literal))


@kernel
def _define_by_chain(s: _Solver, row: Span) -> None:
    """A row of the basis: the variable first, and 0 for the constant."""
    size, total, odd = len(s.is_unknown), 0, False
    for at in range(1, len(row)):
        variable = row[at] % size
        odd |= not variable
        if variable and total:
            s.last_variable += 1
            for each in (total, variable, s.last_variable):
                s.definitions.literals.append(each)
            end_xor(s.definitions, False)
            s.defined.append(s.last_variable)
            variable = s.last_variable
        total = variable or total
    s.definitions.literals.append(row[0] - size)
    if total:
        s.definitions.literals.append(total)
    end_xor(s.definitions, odd)
    s.defined.append(row[0] - size)
    _learn(s, row[0] - size)


@entry
def _solve(s: _Solver) -> None:
    size = len(s.is_unknown)
    s.occurrences.grow(size, 0)
    for row in range(row_count(s.xors)):
        s.unknown.append(0)
        for literal in row_at(s.xors, row):
            if s.is_unknown[abs(literal)]:
                s.occurrences[abs(literal)].append(row)
                s.unknown[row] += 1
        if s.unknown[row] == 1:
            s.ready.append(row)
    _define_all_ready(s)
    for row in range(row_count(s.xors)):
        poll_signals(row)
        if s.unknown[row]:
            s.variables.clear()
            for literal in row_at(s.xors, row):
                s.variables.append(abs(literal) + size * s.is_unknown[abs(literal)])
            extend_basis(s.basis, s.variables.whole(), is_odd(row_at(s.xors, row)))
    for variable in range(size):
        if s.is_unknown[variable] and not len(row_led_by(s.basis, variable + size)):
            _learn(s, variable)
    for variable in range(size):
        _define_all_ready(s)
        if s.is_unknown[variable]:
            _define_by_chain(s, row_led_by(s.basis, variable + size))
