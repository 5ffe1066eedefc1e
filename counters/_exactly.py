"""The exact method: a brief attempt after the cheap passes, and then the whole preset."""

import contextlib

from cnftools._budget import seconds_left, time_limit
from cnftools._formula.formula import Formula, literal_count
from counters._exact.counter import ExactCounter, count_by_search
from counters._options import Request
from counters._preparation import prepared
from counters._result import Count
from preprocess._passes.support import with_support
from preprocess._pipeline import is_preprocessed
from preprocess._presets import simplify_structure
from preprocess._stages import Stages

_EARLY_STEPS, _EARLY_STEPS_A_LITERAL, _MOST_EARLY_LITERALS = 1_000_000, 100, 300_000


def count_exactly(formula: Formula, request: Request) -> Count:
    formula, result = first_attempt(formula, request)
    return result or count_by_search(prepared(formula, "exact", request), request)


def first_attempt(formula: Formula, request: Request) -> tuple[Formula, Count | None]:
    """Many formulas are easy after the cheap passes, and would only wait for the costly ones."""
    if is_preprocessed(formula):
        return formula, None
    if not request.preprocess:
        return with_support(formula, 1) if request.exact.support else formula, None
    stages = Stages(formula, None)
    with time_limit(seconds_left() / 2):
        simplify_structure(stages)
    literals = min(literal_count(stages.formula), _MOST_EARLY_LITERALS)
    with contextlib.suppress(MemoryError):
        counter = ExactCounter(stages.formula, request.exact, request.seed, is_brief=True)
        return stages.formula, counter.run(_EARLY_STEPS + _EARLY_STEPS_A_LITERAL * literals)
    return stages.formula, None
