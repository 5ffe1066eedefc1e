"""The steps that only this analysis takes: planting XORs, and keeping what a search learns."""

import numpy as np

from cnftools._budget import UNLIMITED
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula, changed, counted_variables, with_rows
from cnftools._formula.rows import NO_ROWS, RowBuffer, Rows
from cnftools._formula.variables import used_mask
from cnftools._sat.enumeration import export_learnts
from cnftools._sat.oracles.cdcl import Cdcl
from cnftools._sat.search import randomise_phases

_MODEL_STEPS = 1_000_000_000
_SEARCH_STEPS, _SEARCH_CONFLICTS, _MOST_MODELS = 30_000_000, 1400, 500


def planted_xors(formula: Formula, count: int, seed: int) -> Rows:
    """Hash rows over the projection, each with the parity that one model gives it."""
    if not count:
        return NO_ROWS
    variables = counted_variables(formula)
    variables = variables[used_mask(formula)[variables]] if len(variables) > 1000 else variables
    if len(variables) < 2:
        raise BarbetError("planting needs two projected variables or more")
    oracle, random = Cdcl(formula, _MODEL_STEPS), np.random.default_rng(seed)
    if not (outcome := oracle.solve()):
        cause = "the formula has none" if outcome is False else "none was found within the budget"
        raise BarbetError(f"planting needs a model, and {cause}")
    model, rows = oracle.values(variables), list[list[int]]()
    while len(rows) < count:
        if (chosen := random.random(len(variables)) < 0.5).sum() >= 2:
            first, *rest = variables[chosen].tolist()
            rows.append([first if model[chosen].sum() % 2 else -first, *rest])
    return Rows.of(rows)


def search(formula: Formula, seed: int = 1) -> Formula:
    """Look for models from random phases, and add the units and short clauses learnt."""
    oracle = Cdcl(formula, _SEARCH_STEPS)
    solver, clauses = oracle.solver, RowBuffer.copying(formula.clauses)
    solver.random.seed = seed % UNLIMITED
    for _ in range(_MOST_MODELS):
        randomise_phases(solver)
        if not oracle.solve(conflicts=_SEARCH_CONFLICTS - solver.schedule.conflicts):
            break
    export_learnts(solver, formula.num_vars, UNLIMITED, clauses)
    formula = with_rows(formula, clauses, RowBuffer.copying(formula.xors))
    return changed(formula, clauses=formula.clauses.distinct())
