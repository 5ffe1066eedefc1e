"""Padoa's method: a set defines v if two models that agree on the set cannot differ on v.

Beside each variable and its copy stands a third that says they differ. A gate's output differs
only if an input does, and the differences on an XOR sum to zero. With those stated, propagation
and Gauss-Jordan carry equality through the circuit, and search is left the real questions.
"""

import numpy as np

from cnftools._formula.formula import Formula, assemble
from cnftools._formula.roles import DEFINED, HIDDEN
from cnftools._formula.rows import Rows
from cnftools._formula.variables import used_mask, variables_in
from cnftools._kernels import Int8s, Int32s, State, entry, kernel
from cnftools._runtime.budget import exhausted, reward
from cnftools._sat.clauses import add_short_clause
from cnftools._sat.phases import randomise_phases
from cnftools._sat.search import assume, retract, solve
from cnftools._sat.state import SATISFIABLE, UNKNOWN, UNSATISFIABLE, Solver

_REWARD = 200_000


class Padoa(State):
    solver: Solver
    num_vars: int
    conflicts: int
    roles: Int8s
    undecided: Int32s
    differs: Int8s  # by variable: seen to differ while the whole projection agreed


def two_copies(formula: Formula, gates: Rows) -> Formula:
    """Variable v has the copy v + n and the difference v + 2n."""
    n, used = formula.num_vars, variables_in(used_mask(formula))

    def doubled(rows: Rows) -> Rows:
        return rows + Rows(rows.literals + n * np.sign(rows.literals), rows.offsets)

    def differences(rows: Rows) -> Rows:
        literals = np.abs(rows.literals) + 2 * n
        literals[rows.offsets[:-1]] *= -1
        return Rows(literals, rows.offsets)

    triples = np.stack([used, used + n, used + 2 * n], axis=1)
    signs = [(1, -1, 1), (-1, 1, 1), (1, 1, -1), (-1, -1, -1)]
    links = Rows.of_table(np.concatenate([triples * sign for sign in signs]))
    return assemble(
        num_vars=3 * n,
        clauses=doubled(formula.clauses) + links + differences(gates),
        xors=doubled(formula.xors) + differences(formula.xors),
    )


@kernel
def _agrees(padoa: Padoa, variable: int) -> int:
    return 2 * (variable + 2 * padoa.num_vars) + 1


@kernel
def _can_differ(padoa: Padoa, variable: int) -> int:
    """By symmetry it is enough to try true in the first copy and false in the second."""
    assume(padoa.solver, 2 * variable)
    assume(padoa.solver, 2 * (variable + padoa.num_vars) + 1)
    return solve(padoa.solver, padoa.conflicts)


@entry
def share(padoa: Padoa, variables: Int32s) -> None:
    for variable in variables:
        add_short_clause(padoa.solver, _agrees(padoa, variable), 0, 0)


@entry
def drop_defined(padoa: Padoa, candidates: Int32s) -> None:
    """From the last candidate back, so that the assumptions on the rest stay on the trail."""
    s = padoa.solver
    for variable in candidates:
        assume(s, _agrees(padoa, variable))
    for index in range(len(candidates) - 1, -1, -1):
        retract(s, index)
        variable, in_budget = candidates[index], not exhausted(s.budget)
        outcome = _can_differ(padoa, variable) if in_budget else UNKNOWN
        if outcome == UNSATISFIABLE:
            padoa.roles[variable] = DEFINED
            reward(s.budget, _REWARD)
        else:
            add_short_clause(s, _agrees(padoa, variable), 0, 0)
        if outcome == UNKNOWN and in_budget:
            padoa.undecided.append(variable)


@entry
def find_defined(padoa: Padoa, hidden: Int32s) -> None:
    """With the projection shared: mark the hidden variables that it defines."""
    s = padoa.solver
    padoa.differs.grow(padoa.num_vars + 1, 0)
    for variable in hidden:
        retract(s, 0)
        if padoa.differs[variable] or padoa.roles[variable] != HIDDEN or exhausted(s.budget):
            continue
        outcome = _can_differ(padoa, variable)
        if outcome == UNSATISFIABLE:
            padoa.roles[variable] = DEFINED
            add_short_clause(s, _agrees(padoa, variable), 0, 0)
        elif outcome == SATISFIABLE:
            for other in hidden:
                padoa.differs[other] |= s.values[_agrees(padoa, other)] < 0
            randomise_phases(s)
