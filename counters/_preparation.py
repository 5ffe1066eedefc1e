"""What a formula goes through on its way to an engine. Each stage has half of the time left."""

from collections.abc import Collection

from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula, defined_variables
from cnftools._runtime.budget import seconds_left, time_limit
from counters._account import tell_pass
from counters._options import Request
from preprocess._passes.support import with_support
from preprocess._pipeline import after_preset, is_preprocessed
from preprocess._presets.circuit import reduce_circuit, tidy_circuit
from preprocess._presets.stages import Stages
from preprocess._presets.table import Preset


def cheap_stages(formula: Formula, *, reduces: bool = True) -> tuple[Formula, Formula]:
    """The formula as a tidy circuit, and then after cheap elimination too."""
    stages = Stages(formula, tell_pass)
    with time_limit(seconds_left() / 2):
        tidy_circuit(stages)
        circuit = stages.formula
        if reduces:
            reduce_circuit(stages)
    return circuit, stages.formula


def prepared(
    formula: Formula, preset: Preset, request: Request, done: Collection[str] = ()
) -> Formula:
    """`done` names the parts of the preset that the formula has been through."""
    if not request.preprocess:
        return formula
    with time_limit(seconds_left() / 2):
        if not is_preprocessed(formula):
            return after_preset(Stages(formula, tell_pass, done=done), preset)
        # The presets for other programs project on the defined variables.
        return formula if len(defined_variables(formula)) else with_support(formula, 1)


def refuse_weights(formula: Formula) -> None:
    if formula.weights:
        raise BarbetError(
            "the formula has weights, which this method cannot count: "
            "see --method weightmc and --ignore-weights"
        )
