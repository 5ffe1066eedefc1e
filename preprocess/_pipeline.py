"""Runs a preset, or passes by name."""

from collections.abc import Callable, Sequence

from barbet import blast, linear, reconstruct, recover
from cnftools._arguments import choice, each, real
from cnftools._budget import seconds_left
from cnftools._budget import time_limit as limited_to
from cnftools._formula import Formula, noting
from preprocess._eliminate import eliminate
from preprocess._forget import forget
from preprocess._merge import gates
from preprocess._presets import PRESETS, run_preset
from preprocess._probe import probe
from preprocess._prune import prune
from preprocess._renumber import renumber
from preprocess._shorten import shorten
from preprocess._sparsify import sparsify
from preprocess._stages import Observer, Stages
from preprocess._substitute import substitute
from preprocess._subsume import subsume
from preprocess._support import support
from preprocess._sweep import backbone, sweep
from preprocess._vivify import vivify

Pass = Callable[[Formula], Formula]

_ALL: tuple[Pass, ...] = (
    *(blast, recover, reconstruct, linear),
    *(subsume, probe, backbone, sweep, substitute, gates),
    *(vivify, shorten, sparsify, prune, eliminate, support, forget, renumber),
)
PASSES = {function.__name__: function for function in _ALL}
_FINISHED_PRESET = "preprocess"


def preprocess(
    formula: Formula,
    *,
    purpose: str = "exact",
    passes: Sequence[str] | None = None,
    time_limit: float | None = None,
    effort: float = 1.0,
    observer: Observer | None = None,
) -> Formula:
    """Simplify a formula for counting, running the passes until they stall.

    At the time limit the result is the formula so far, which has the same count too.
    """
    purpose, effort = choice(purpose, "purpose", PRESETS), real(effort, "effort")
    chosen = [] if passes is None else [pass_named(name) for name in each(passes, "passes")]
    stages = Stages(formula, observer)
    with limited_to(time_limit):
        if passes is not None:
            for function in chosen:
                stages.run(function)
            return stages.formula
        run_preset(stages, PRESETS[purpose], effort)
        name = _FINISHED_PRESET if seconds_left() > 0 else f"{_FINISHED_PRESET}-unfinished"
    return noting(stages.formula, formula, name)


def pass_named(name: str) -> Pass:
    return PASSES[choice(name, "pass", PASSES)]


def is_preprocessed(formula: Formula) -> bool:
    return formula._passes[-1:] == (_FINISHED_PRESET,)
