"""Runs a preset, or passes by name."""

import functools
import importlib
import math
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import TYPE_CHECKING

from cnftools._arguments import choice, members, real, whole
from cnftools._errors import BarbetError
from cnftools._formula.assumptions import variables_named
from cnftools._formula.formula import NO_VARIABLES, Formula, kept_variables, passes_of
from cnftools._formula.outputs import asking_about, check_outputs_are_settled
from cnftools._formula.provenance import SATISFIABILITY
from cnftools._formula.questions import countable
from cnftools._formula.standing import noting, respelt, settled, spelling_of, tracked
from cnftools._formula.variables import keeping, keeping_in_place
from cnftools._runtime.budget import (
    STEPS_A_SECOND,
    scaled,
    seconds_left,
    time_limit as limited_to,
    untimed,
)
from preprocess import _passes
from preprocess._plain import plain
from preprocess._presets.stages import Observer, Stages
from preprocess._presets.table import PURPOSES, Preset

if TYPE_CHECKING:
    from cnftools._sat.proofs.files import Target

Pass = Callable[[Formula], Formula]

_FINISHED_PRESET = "preprocess"
_SPARE_TIME = 0.25  # of a time limit, for searches that gain nothing


def preprocess(
    formula: Formula,
    *,
    purpose: str = "exact",
    passes: Sequence[str] | None = None,
    time_limit: float | None = None,
    effort: float = 1.0,
    observer: Observer | None = None,
    keep: Iterable[int | str] = (),
    proof: "Target | None" = None,
    jobs: int = 1,
) -> Formula:
    """Simplify a formula for the program that will read it next.

    Args:
        formula: Any formula.
        purpose: "exact" or "approx" for a counter, "sample", "solve", or a program such as "d4",
            whose dialect `write` then uses. For a solver only satisfiability is kept.
        passes: Names of passes to run once each, in place of the preset.
        time_limit: After so many seconds the result is the formula so far. A long limit buys a
            hard formula deeper searches.
        effort: A factor on the budget of the search.
        observer: It is called after each pass, with its name, its result and its seconds.
        keep: Variables that come first, and of which each assignment keeps its count.
        proof: A path or an open file. It gets a certificate for `check` that the result has the
            same count, or for a solver a DRAT derivation of the result.
        jobs: So many cores share the searches. The result does not depend on it.
    Returns: A formula with the same count, unless it is for a solver.
    Raises: BarbetError, if an option is wrong, or the program cannot take the formula.
    Example:
        >>> preprocess(Formula(xors=[[1, 2, 3]]))
        <Formula (mc): 2 variables, 0 clauses, 0 XORs>
    """
    name = choice(purpose.lower() if isinstance(purpose, str) else purpose, "purpose", PURPOSES)
    wanted, effort = PURPOSES[name], real(effort, "effort")
    if (jobs := whole(jobs, "jobs")) < 1:
        raise BarbetError("jobs must be at least 1")
    chosen = [] if passes is None else [pass_named(each) for each in members(passes, "passes")]
    if formula.weights and not wanted.reads_weights:
        raise BarbetError(f"{name} reads no weights, and would take the formula to have none")
    is_certified = proof is not None and wanted.stands_for != SATISFIABILITY
    if is_certified:
        from preprocess._proofs.certificate import certifiable

        formula = certifiable(formula, name)
    start = tracked(formula)
    if passes is None and wanted.stands_for != SATISFIABILITY:
        start = countable(start)
    kept, start = variables_named(formula, keep, "keep"), respelt(start, **wanted.spelling)
    start = keeping_in_place(start, kept) if len(kept) else start
    check_outputs_are_settled(asking_about(start, kept_variables(start)))

    def run(given: Formula, aside: Collection[str] = ()) -> Formula:
        if len(kept) and (proof is None or is_certified):
            given = keeping(given, NO_VARIABLES)
        stages = Stages(given, observer, effort, jobs=jobs, aside=aside)
        if (seconds := seconds_left()) < math.inf:
            stages.credit.spare_steps = scaled(STEPS_A_SECOND, _SPARE_TIME * max(seconds, 0))
        if passes is None:
            wanted.preset(stages)
        for function in chosen:
            stages.run(function)
        return stages.formula

    def concluded(result: Formula) -> Formula:
        if passes is None:  # the XOR passes that a preset runs were not asked for
            result = respelt(_noting_preset(result, start), x_lines=spelling_of(start).x_lines)
        with untimed():
            return respelt(result if wanted.reads_projection else plain(result), **wanted.spelling)

    with limited_to(time_limit):
        if proof is None:
            return settled(concluded(run(start)), formula)
        if is_certified:
            from preprocess._proofs.certificate import certified

            return settled(certified(start, run, concluded, proof, observer, effort), formula)
        from preprocess._proofs.derivation import with_proof

        return settled(concluded(with_proof(start, run, proof, observer)), formula)


def after_preset(stages: Stages, preset: Preset) -> Formula:
    given = stages.formula
    preset(stages)
    return _noting_preset(stages.formula, given)


def _noting_preset(result: Formula, given: Formula) -> Formula:
    name = _FINISHED_PRESET if seconds_left() > 0 else f"{_FINISHED_PRESET}-unfinished"
    return noting(result, given, name)


@functools.cache
def all_passes() -> dict[str, Pass]:
    """Each is named like its module."""
    import pkgutil

    modules = [f"_xors.{name}" for name in ("blast", "linear", "reconstruct", "recover")]
    modules += [f"_passes.{each.name}" for each in pkgutil.iter_modules(_passes.__path__)]
    return {
        name: getattr(importlib.import_module(f"preprocess.{module}"), name)
        for module in modules
        if not (name := module.partition(".")[2]).startswith("_")
    }


def pass_named(name: str) -> Pass:
    return all_passes()[choice(name, "pass", all_passes())]


def is_preprocessed(formula: Formula) -> bool:
    return passes_of(formula)[-1:] == (_FINISHED_PRESET,)
