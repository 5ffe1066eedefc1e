"""The passes that take about linear time. They do most of the work on a circuit."""

import numpy as np

from cnftools._complex import are_chances, quarter_turns
from cnftools._formula.formula import Formula
from cnftools._formula.variables import mask_of
from preprocess._passes.eliminate import eliminate
from preprocess._passes.gates import gates
from preprocess._passes.probe import probe
from preprocess._passes.prune import prune
from preprocess._passes.renumber import renumber
from preprocess._passes.restore import restored_if_fused
from preprocess._passes.substitute import substitute
from preprocess._passes.subsume import subsume
from preprocess._passes.support import with_support
from preprocess._presets.stages import Stages
from preprocess._xors.linear import linear_beside_gates, with_encoded_xors

_FEWEST_PHASES, _MOSTLY = 20, 0.8


def tidy_circuit(stages: Stages) -> None:
    """These leave a circuit's gates as gates."""
    stages.run(renumber)
    stages.run(restored_if_fused, name="restore")
    for function in substitute, gates, subsume:
        stages.run(function)
    stages.run(linear_beside_gates, substitute, name="linear")
    stages.run(probe)
    stages.run(with_support, 0, name="support")


def reduce_circuit(stages: Stages) -> None:
    for function in prune, eliminate, renumber:
        stages.run(function)


def finish(stages: Stages) -> None:
    stages.run(renumber)
    stages.run(with_encoded_xors, name="recover")


def keep_phase_gates(stages: Stages) -> bool:
    """The exact counter sums those by linear algebra, unless elimination has blurred them."""
    if is_mostly_phases := _is_mostly_phase_gates(stages.formula):
        stages.run(with_encoded_xors, name="recover")
        stages.run(substitute)
        stages.run(renumber)
    return is_mostly_phases


def _is_mostly_phase_gates(formula: Formula) -> bool:
    if are_chances((weights := formula.weights).values()):
        return False
    phases = [v for v in weights if v > 0 and quarter_turns(weights[v], weights[-v]) > 0]
    clauses = with_encoded_xors(formula).clauses
    clauses = clauses.where(clauses.lengths() > 1)
    is_phase = mask_of(formula.num_vars, np.array(phases, np.int32))[np.abs(clauses.literals)]
    gated = len(np.unique(clauses.owners()[is_phase]))
    return len(phases) >= _FEWEST_PHASES and gated >= _MOSTLY * len(clauses)
