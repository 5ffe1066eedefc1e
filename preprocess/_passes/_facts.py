"""Takes the units and equivalences that a search proved back into the formula."""

from cnftools._formula.formula import Formula, with_xors
from cnftools._formula.journal import noting_facts
from cnftools._formula.literals import decode
from cnftools._formula.roles import unsatisfiable
from cnftools._formula.rows import RowBuffer, Rows, end_row
from cnftools._kernels import entry, kernel
from cnftools._sat.search import settle
from cnftools._sat.state import Solver
from preprocess._passes.substitute import substitute
from preprocess._passes.subsume import propagated


def with_facts(formula: Formula, facts: RowBuffer, solver: Solver | None = None) -> Formula:
    """`facts` are XORs of one or two literals; the solver's units join them."""
    return with_fact_rows(formula, fact_rows(formula, facts, solver))


def fact_rows(formula: Formula, facts: RowBuffer, solver: Solver | None) -> Rows | None:
    """None if the solver has refuted the formula."""
    if solver is not None:
        if not settle(solver):
            return None
        _append_units(solver, formula.num_vars, facts)
    return facts.take()


def with_fact_rows(formula: Formula, rows: Rows | None) -> Formula:
    if rows is None:
        return unsatisfiable(formula)
    if not len(rows):
        return formula
    formula = with_xors(noting_facts(formula, rows), formula.xors + rows)
    return substitute(formula) if rows.lengths().max() > 1 else propagated(formula)


@kernel
def append_equivalence(facts: RowBuffer, left: int, right: int) -> None:
    facts.literals.append(decode(left))
    facts.literals.append(decode(right ^ 1))
    end_row(facts)


@entry
def _append_units(s: Solver, num_vars: int, facts: RowBuffer) -> None:
    for literal in s.trail:
        if literal >> 1 <= num_vars:
            facts.literals.append(decode(literal))
            end_row(facts)
