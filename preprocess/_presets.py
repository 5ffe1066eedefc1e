"""The order of the passes, for exact counters and for hashing ones."""

from typing import NamedTuple

import numpy as np

from barbet import linear
from barbet._linear import with_encoded_xors, with_gate_xors_as_clauses
from cnftools._complex import are_chances, quarter_turns
from cnftools._formula.formula import Formula, literal_count, with_xors
from cnftools._formula.variables import mask_of, used_mask
from preprocess._passes.eliminate import eliminate
from preprocess._passes.gates import gates
from preprocess._passes.probe import probe
from preprocess._passes.prune import prune
from preprocess._passes.renumber import renumber
from preprocess._passes.shorten import shorten
from preprocess._passes.sparsify import sparsify
from preprocess._passes.substitute import substitute
from preprocess._passes.subsume import subsume
from preprocess._passes.support import with_support
from preprocess._passes.sweep import sweep
from preprocess._passes.vivify import vivify
from preprocess._stages import Stages, size_of


class Preset(NamedTuple):
    growths: tuple[int, ...]  # elimination's bound, raised each time the passes stall
    sparsifies: bool  # implied clauses join an exact counter's components, but help a solver


PRESETS = {
    "exact": Preset(growths=(0, 4, 16), sparsifies=True),
    "approx": Preset(growths=(0, 4), sparsifies=False),
}

_LARGEST_TO_SEARCH = 2_000_000  # literals
_MOST_ROUNDS = 40
_FEWEST_PHASES, _MOSTLY = 20, 0.8
_LARGEST_HULL, _HULL_STEPS = 300, 2_000_000  # variables; steps


def run_preset(stages: Stages, preset: Preset, effort: float) -> None:
    if _is_mostly_phase_gates(stages.formula):
        stages.run(with_encoded_xors, name="recover")
        stages.run(substitute)
        stages.run(renumber)
        return
    tidy_circuit(stages)
    reduce_circuit(stages)
    growths = list(preset.growths)
    for _ in range(_MOST_ROUNDS):
        if stages.is_done() or not growths or literal_count(stages.formula) > _LARGEST_TO_SEARCH:
            break
        before = size_of(stages.formula) + stages.formula.num_vars
        _search(stages, preset, growths[0], effort)
        if size_of(stages.formula) + stages.formula.num_vars > 0.97 * before:
            growths.pop(0)
    stages.attempt(_with_hidden_xors, name="complete")
    stages.run(renumber)
    stages.run(with_encoded_xors, name="recover")


def _is_mostly_phase_gates(formula: Formula) -> bool:
    """The exact counter sums those by linear algebra, unless elimination has blurred them."""
    if are_chances((weights := formula.weights).values()):
        return False
    phases = [v for v in weights if v > 0 and quarter_turns(weights[v], weights[-v]) > 0]
    clauses = with_encoded_xors(formula).clauses
    clauses = clauses.where(clauses.lengths() > 1)
    is_phase = mask_of(formula.num_vars, np.array(phases, np.int32))[np.abs(clauses.literals)]
    gated = len(np.unique(clauses.owners()[is_phase]))
    return len(phases) >= _FEWEST_PHASES and gated >= _MOSTLY * len(clauses)


def tidy_circuit(stages: Stages) -> None:
    """Passes in about linear time that leave a circuit's gates as gates."""
    for function in renumber, substitute, gates, subsume:
        stages.run(function)
    stages.run(_linear_then_loosened, name="linear")
    stages.run(probe)
    stages.run(with_support, 0, name="support")


def reduce_circuit(stages: Stages) -> None:
    """Also in about linear time. The two together do most of the work on a circuit."""
    for function in prune, eliminate, renumber:
        stages.run(function)


def _search(stages: Stages, preset: Preset, growth: int, effort: float) -> None:
    stages.attempt(sweep, effort=effort)
    stages.attempt(with_support, effort, name="support")
    stages.run(eliminate, growth=growth)
    stages.attempt(prune)
    stages.attempt(vivify, effort=effort)
    stages.attempt(gates)
    stages.attempt(_linear_then_loosened, name="linear")
    stages.run(renumber)
    stages.attempt(shorten, effort=effort)
    stages.run(subsume)
    if preset.sparsifies:
        stages.attempt(sparsify, effort=effort)


def _linear_then_loosened(formula: Formula) -> Formula:
    """Resolution may have the XORs that Gauss-Jordan elimination cannot cancel."""
    return with_gate_xors_as_clauses(substitute(linear(formula)))


def _with_hidden_xors(formula: Formula) -> Formula:
    """Complete recovery pays if the XORs it finds can stand in for more than their own size."""
    if used_mask(formula).sum() > _LARGEST_HULL:
        return formula
    from barbet._complete.implied_xors import implied_xors

    known = with_encoded_xors(formula)
    basis, _ = implied_xors(known, _HULL_STEPS)
    if (basis.lengths() > 1).sum() <= len(known.xors):
        return formula
    rewritten = eliminate(substitute(linear(sparsify(with_xors(known, basis)))))
    return min(formula, rewritten, key=size_of)
