"""Follows XORs through our own passes, which keep a journal of what they do to the variables."""

from collections.abc import Callable, Sequence

import numpy as np

from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula, changed, counted_variables, with_rows
from cnftools._formula.journal import journal_of, watched
from cnftools._formula.rows import NO_ROWS, RowBuffer, Rows
from cnftools._formula.variables import used_mask
from cnftools._formula.xor_clauses import DEFAULT_CUT
from cnftools._runtime.budget import UNLIMITED
from cnftools._sat.handover import export_learnts
from cnftools._sat.oracles.cdcl import Cdcl
from cnftools._sat.phases import randomise_phases
from preprocess._mangling.analysis import Analysis, renumbered, with_fresh_numbers
from preprocess._mangling.followed import blasted_afresh
from preprocess._pipeline import pass_named

SEARCH = "search"
DEFAULT_PASSES = ("subsume", "probe", SEARCH, "subsume", "vivify", "eliminate")
_MODEL_STEPS = 1_000_000_000
_SEARCH_STEPS, _SEARCH_CONFLICTS, _MOST_MODELS = 30_000_000, 1400, 500


def follow_passes(
    formula: Formula,
    passes: Sequence[str] = DEFAULT_PASSES,
    *,
    cut: int = DEFAULT_CUT,
    max_size: int | None = None,
    plant: int = 0,
    seed: int = 1,
    effort: float = 1,
    on_stage: Callable[[str], object] = str,
) -> Analysis:
    """Blast the given, recovered and planted XORs, and follow them through the passes."""
    functions = [None if name == SEARCH else pass_named(name) for name in passes]
    followed = blasted_afresh(formula, max_size, cut, planted_xors(formula, plant, seed))
    analysis = Analysis(followed, max_size, effort)
    formula = changed(followed.start, origins=None)
    analysis.add_stage("blast", formula, analysis.departures)
    for name, function in zip(passes, functions, strict=True):
        on_stage(name)
        formula, record = watched(formula), analysis.departures
        formula = function(formula) if function else search(formula, seed)
        for kind, variables, literals in journal_of(formula):
            record = record.noting(kind, variables[literals != 0], literals[literals != 0])
        origins = with_fresh_numbers(formula.origins, analysis.formula.num_vars)
        formula = changed(formula, origins=origins)
        analysis.add_stage(name, renumbered(formula, origins), record)
    return analysis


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
