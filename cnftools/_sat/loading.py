"""Puts a formula into a solver."""

from cnftools._formula.formula import Formula, changed
from cnftools._formula.literals import encode
from cnftools._formula.rows import RowBuffer, append_row, row_at, row_count
from cnftools._formula.xor_clauses import DEFAULT_CUT, xors_as_clauses
from cnftools._kernels import Int32s, entry
from cnftools._runtime.budget import UNLIMITED, Budget, poll_signals
from cnftools._sat.clauses import add_clause
from cnftools._sat.order import prefer
from cnftools._sat.state import Solver, grow_solver
from cnftools._sat.xor_plan import xor_plan


def new_solver(formula: Formula, steps: int = UNLIMITED, *, any_matrix: bool = False) -> Solver:
    """Short XORs become clauses, whose reasons are short, as well as rows of a matrix.

    `any_matrix` is for a formula that needs elimination, and hardly any search.
    """
    xors, (fits, order) = formula.xors, xor_plan(formula, any_matrix)
    is_short = xors.lengths() <= DEFAULT_CUT
    blasted = xors_as_clauses(changed(formula, xors=xors.where(is_short | ~fits)))
    solver = Solver(budget=Budget(steps))
    grow_solver(solver, blasted.num_vars)
    prefer_variables(solver, order)
    add_clauses(solver, RowBuffer.reading(blasted.clauses))
    add_xors(solver, RowBuffer.reading(xors.where(fits)))
    return solver


@entry
def prefer_variables(s: Solver, variables: Int32s) -> None:
    """Decide these first, in this order, until conflicts say otherwise."""
    for index in range(len(variables) - 1, -1, -1):
        prefer(s.order, variables[index])


@entry
def add_clauses(s: Solver, clauses: RowBuffer) -> None:
    codes = s.analysis.learnt
    for index in range(row_count(clauses)):
        poll_signals(index)
        codes.clear()
        for literal in row_at(clauses, index):
            codes.append(encode(literal))
        add_clause(s, codes.whole())


@entry
def add_xors(s: Solver, xors: RowBuffer) -> None:
    for index in range(row_count(xors)):
        append_row(s.matrices.xors, row_at(xors, index))
        s.matrices.is_stale = True
