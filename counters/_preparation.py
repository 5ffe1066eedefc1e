"""What a formula goes through on its way to a counter."""

from cnftools._budget import seconds_left
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula
from counters._options import Request
from preprocess._pipeline import is_preprocessed, preprocess
from preprocess._stages import Observer


def prepared(
    formula: Formula, purpose: str, request: Request, observer: Observer | None = None
) -> Formula:
    if not request.preprocess or is_preprocessed(formula):
        return formula
    return preprocess(formula, purpose=purpose, time_limit=seconds_left() / 2, observer=observer)


def refuse_weights(formula: Formula) -> None:
    if formula.weights:
        raise BarbetError(
            "the formula has weights, which this method cannot count: "
            "see --method weightmc and --ignore-weights"
        )
