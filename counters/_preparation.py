"""What a formula goes through on its way to a counter."""

from cnftools._budget import seconds_left, time_limit
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula, defined_variables
from counters._options import Request
from preprocess._passes.support import with_support
from preprocess._pipeline import after_preset, is_preprocessed
from preprocess._presets.table import Preset
from preprocess._stages import Observer, Stages


def prepared(
    formula: Formula, preset: Preset, request: Request, observer: Observer | None = None
) -> Formula:
    if not request.preprocess:
        return formula
    if not is_preprocessed(formula):
        return simplified(formula, preset, observer)
    if len(defined_variables(formula)):
        return formula
    with time_limit(seconds_left() / 2):  # the presets for others project on the defined variables
        return with_support(formula, 1)


def simplified(formula: Formula, preset: Preset, observer: Observer | None = None) -> Formula:
    with time_limit(seconds_left() / 2):
        return after_preset(Stages(formula, observer), preset)


def refuse_weights(formula: Formula) -> None:
    if formula.weights:
        raise BarbetError(
            "the formula has weights, which this method cannot count: "
            "see --method weightmc and --ignore-weights"
        )
