"""Our solver behind the `Oracle` interface."""

from collections.abc import Sequence

import numpy as np

from cnftools._formula.formula import Formula
from cnftools._formula.literals import encode
from cnftools._formula.rows import Mask, RowBuffer, Rows, Variables
from cnftools._kernels import Int8s, Int32s, entry
from cnftools._runtime.budget import UNLIMITED
from cnftools._sat.loading import add_clauses, add_xors, new_solver
from cnftools._sat.phases import set_phases
from cnftools._sat.search import assume, retract, solve
from cnftools._sat.state import SATISFIABLE, UNKNOWN, Solver


class Cdcl:
    def __init__(
        self, formula: Formula, steps: int = UNLIMITED, *, any_matrix: bool = False
    ) -> None:
        self.solver = new_solver(formula, steps, any_matrix=any_matrix)

    def add_clauses(self, clauses: Rows) -> None:
        add_clauses(self.solver, RowBuffer.reading(clauses))

    def add_xors(self, xors: Rows) -> None:
        add_xors(self.solver, RowBuffer.reading(xors))

    def solve(self, assumptions: Sequence[int] = (), conflicts: int = UNLIMITED) -> bool | None:
        _replace_assumptions(self.solver, np.array(assumptions, np.int32))
        outcome = solve(self.solver, conflicts)
        return None if outcome == UNKNOWN else outcome == SATISFIABLE

    def start_from(self, model: Mask) -> None:
        """Try these values of the variables from 1 first."""
        variables = np.arange(1, len(model) + 1, dtype=np.int32)
        set_phases(self.solver, np.where(model, variables, -variables))

    def values(self, variables: Variables) -> Mask:
        return values_of(self.solver, variables)


def values_of(solver: Solver, variables: Variables) -> Mask:
    found = np.empty(len(variables), np.int8)
    _read_values(solver, variables, found)
    return found > 0


@entry
def _replace_assumptions(s: Solver, literals: Int32s) -> None:
    shared, most = 0, min(len(literals), len(s.assumptions))
    while shared < most and s.assumptions[shared] == encode(literals[shared]):
        shared += 1
    if shared < len(s.assumptions):
        retract(s, shared)
    for index in range(shared, len(literals)):
        assume(s, encode(literals[index]))


@entry
def _read_values(s: Solver, variables: Int32s, found: Int8s) -> None:
    for index in range(len(variables)):
        found[index] = s.values[2 * variables[index]]
