"""BIRD as a SAT solver for clauses and XORs."""

import numpy as np

from barbet._bird import Bird, Inprocessing
from cnftools._budget import check_time
from cnftools._budget import time_limit as limited_to
from cnftools._errors import BarbetError
from cnftools._formula.formula import NO_VARIABLES, Formula
from cnftools._formula.variables import used_mask, variables_in
from cnftools._sat.oracles.cdcl import Cdcl, values_of
from cnftools._sat.oracles.cryptominisat import CryptoMiniSat
from cnftools._sat.oracles.oracle import Oracle, checked_model
from preprocess._inprocess import inprocess

ORACLES = ("bird", "cms")
_FIRST_CONFLICTS = 5000


def solve(
    formula: Formula, *, oracle: str = "bird", time_limit: float | None = None
) -> list[int] | None:
    """Return a checked model, as a literal for each variable, or None if there is none.

    Raises `TimeoutError` at the time limit.
    """
    check_oracle(oracle)
    with limited_to(time_limit):
        values = _surviving_values(formula) if oracle == "bird" else []
        if values is None:
            return None
        completer: Oracle = Cdcl(formula) if oracle == "bird" else CryptoMiniSat(formula)
        if completer.solve(values):
            return list(checked_model(formula, completer).tolist())
        check_time()
    if oracle == "bird":
        raise AssertionError("a model was lost in inprocessing: please report this bug")
    return None


def check_oracle(oracle: str) -> None:
    if oracle not in ORACLES:
        raise BarbetError(f"unknown oracle {oracle!r}: choose from {', '.join(ORACLES)}")


def _surviving_values(formula: Formula) -> list[int] | None:
    """A model's literals for the variables that inprocessing did not eliminate."""
    bird = Bird(NO_VARIABLES, Inprocessing(inprocess, _FIRST_CONFLICTS))
    solver, last = bird.run(bird.solver_for(formula), lambda: formula, 1)
    if not bird.enumeration.found:
        return None
    survivors = variables_in(used_mask(last or formula)[: formula.num_vars + 1])
    return list(np.where(values_of(solver, survivors), survivors, -survivors).tolist())
