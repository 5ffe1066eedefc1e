"""A short search on the formula as it is given."""

import numpy as np

from cnftools._formula.formula import Formula, changed
from cnftools._formula.rows import NO_ROWS, Rows, Variables
from cnftools._formula.variables import mask_of
from cnftools._runtime.budget import strict_time
from cnftools._sat.oracles.cdcl import Cdcl
from cnftools._sat.oracles.oracle import checked_model
from cnftools._sat.search import settle
from cnftools._sat.xor_plan import MOST_BLASTED, long_xor_literals
from counters._engines.engine import Engine
from counters._options import Request
from counters._result import Verdict


class BriefSolving(Engine[Verdict]):
    """It has one turn."""

    def __init__(self, formula: Formula, _: Request) -> None:
        self._formula = formula

    def advance(self, steps: int) -> int:
        formula = self._formula
        solved = _clauses_then_xors(formula, steps)
        oracle = solved or _brief_solver(formula, steps)
        outcome = bool(solved) or oracle.solve()
        if outcome is not None:
            self.answer = Verdict(formula, checked_model(formula, oracle) if outcome else None)
        self.has_given_up = outcome is None
        return oracle.solver.budget.spent


def _clauses_then_xors(formula: Formula, steps: int) -> Cdcl | None:
    """A solver with a model, if the XORs can be met by what one model of the clauses leaves free.

    A conflict on a huge matrix costs a pass over it, and teaches next to nothing.
    """
    if long_xor_literals(formula) <= MOST_BLASTED or not len(formula.clauses):
        return None
    clauses = changed(formula, xors=NO_ROWS)
    if not (oracle := _brief_solver(clauses, steps)).solve():
        return None
    needed = _satisfying(formula.clauses, checked_model(clauses, oracle))
    oracle = _brief_solver(changed(formula, clauses=Rows.of_table(needed[:, None])), steps)
    return oracle if oracle.solve() else None


def _satisfying(clauses: Rows, model: Variables) -> Variables:
    """Few of the model's literals: each clause's only true one, and then the others' first."""
    is_true = model[np.abs(clauses.literals) - 1] == clauses.literals
    literals, owners = clauses.literals[is_true], clauses.owners()[is_true]
    is_needed = mask_of(len(model), literals[np.bincount(owners)[owners] == 1])
    is_met = np.bincount(owners, is_needed[np.abs(literals)]) > 0
    is_first = np.diff(owners, prepend=-1) > 0
    is_needed[np.abs(literals[is_first & ~is_met[owners]])] = True
    return model[is_needed[1:]]


def _brief_solver(formula: Formula, steps: int) -> Cdcl:
    """Where long XORs are most of the formula, elimination does most of the work, at any cost."""
    if long_xor_literals(formula) <= len(formula.clauses.literals):
        return Cdcl(formula, steps)
    oracle = Cdcl(formula, steps, any_matrix=True)
    with strict_time():
        settle(oracle.solver)
    oracle.solver.budget.spent = 0
    return oracle
