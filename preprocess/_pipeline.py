"""Runs a preset, or passes by name."""

import functools
import importlib
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

import barbet
from cnftools._arguments import choice, members, real
from cnftools._budget import seconds_left
from cnftools._budget import time_limit as limited_to
from cnftools._errors import BarbetError
from cnftools._formula.assumptions import may_have_changed, variables_named, warn_if_changed
from cnftools._formula.formula import Formula, noting, passes_of
from cnftools._formula.variables import keeping, keeping_in_place
from preprocess._presets.table import PURPOSES, Preset
from preprocess._stages import Observer, Stages

if TYPE_CHECKING:
    from cnftools._proofs.files import Target

Pass = Callable[[Formula], Formula]

_FINISHED_PRESET = "preprocess"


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
) -> Formula:
    """Simplify a formula for an "exact" or "approx" counter, or to "solve" it.

    For a solver the formula is first projected on the kept variables, and loses its weights.

    At the time limit the result is the formula so far, which has the same count too. The
    variables to `keep`, by number or name, come first, and each assignment to them keeps its count.

    With a `proof`, a path or an open file, the result is plain clauses in the given numbers, and
    their DRAT derivation is written there. That needs the purpose "solve".
    """
    purpose, effort = choice(purpose, "purpose", PURPOSES), real(effort, "effort")
    chosen = [] if passes is None else [pass_named(name) for name in members(passes, "passes")]
    if len(kept := variables_named(formula, keep, "keep")):
        warn_if_changed(may_have_changed(formula), kept)
        formula = (keeping if proof is None else keeping_in_place)(formula, kept)
    if proof is not None and purpose != "solve":
        raise BarbetError("a proof is for a SAT solver: it needs --for solve")

    def run_chosen(stages: Stages) -> None:
        for function in chosen:
            stages.run(function)

    preset = PURPOSES[purpose].preset if passes is None else run_chosen
    with limited_to(time_limit):
        if proof is None:
            preset(stages := Stages(formula, observer, effort))
            result = stages.formula
        else:
            from preprocess._certified import with_proof

            result = with_proof(formula, preset, proof, observer, effort)
        return _noting_preset(result, formula) if passes is None else result


def after_preset(stages: Stages, preset: Preset) -> Formula:
    given = stages.formula
    preset(stages)
    return _noting_preset(stages.formula, given)


def _noting_preset(result: Formula, given: Formula) -> Formula:
    name = _FINISHED_PRESET if seconds_left() > 0 else f"{_FINISHED_PRESET}-unfinished"
    return noting(result, given, name)


def clause_passes() -> dict[str, Pass]:
    """What the package exports from its `_passes` folder."""
    package = importlib.import_module("preprocess")
    exported = {name: getattr(package, name) for name in package.__all__}
    return {name: f for name, f in exported.items() if f.__module__.endswith(f"._passes.{name}")}


@functools.cache
def all_passes() -> dict[str, Pass]:
    return {name: getattr(barbet, name) for name in barbet.__all__} | clause_passes()


def pass_named(name: str) -> Pass:
    return all_passes()[choice(name, "pass", all_passes())]


def is_preprocessed(formula: Formula) -> bool:
    return passes_of(formula)[-1:] == (_FINISHED_PRESET,)
