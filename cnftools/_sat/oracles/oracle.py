"""What passes and counters ask of a SAT solver, and the check on its answers."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.formula import Formula
from cnftools._formula.rows import Mask, Rows, Variables
from cnftools._runtime.budget import UNLIMITED


class Oracle(Protocol):
    def add_clauses(self, clauses: Rows) -> None: ...

    def add_xors(self, xors: Rows) -> None:
        """Each says that an odd number of its literals, of distinct variables, is true."""

    def solve(self, assumptions: Sequence[int] = (), conflicts: int = UNLIMITED) -> bool | None:
        """None if the conflicts or the time ran out first."""

    def values(self, variables: Variables) -> Mask:
        """Their values in the last model."""


def checked_model(formula: Formula, oracle: Oracle) -> Variables:
    """The oracle's last model as literals, once numpy agrees that it is one."""
    variables = np.arange(1, formula.num_vars + 1, dtype=np.int32)
    model = np.where(oracle.values(variables), variables, -variables)
    if not is_model(formula, model):
        raise AssertionError("the solver's model breaks the formula: please report this bug")
    return model


def is_model(formula: Formula, literals: Variables) -> bool:
    """They are a literal for each variable, in order."""

    def true_literals(rows: Rows) -> NDArray[np.intp]:
        is_true = literals[np.abs(rows.literals) - 1] == rows.literals
        return np.bincount(rows.owners()[is_true], minlength=len(rows))

    return bool(true_literals(formula.clauses).all() and (true_literals(formula.xors) % 2).all())
