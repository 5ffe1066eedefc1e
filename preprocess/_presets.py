"""The order of the passes, for exact counters and for hashing ones."""

from typing import NamedTuple

from barbet import linear
from barbet._hull import implied_xors
from barbet._linear import with_encoded_xors
from cnftools._formula import Formula, literal_count
from cnftools._graphs import peeled
from cnftools._variables import used_mask
from cnftools._xor_clauses import DEFAULT_CUT, xors_as_clauses
from preprocess._eliminate import eliminate
from preprocess._merge import gates
from preprocess._probe import probe
from preprocess._prune import prune
from preprocess._renumber import renumber
from preprocess._shorten import shorten
from preprocess._sparsify import sparsify
from preprocess._stages import Stages, size_of
from preprocess._substitute import substitute
from preprocess._subsume import subsume
from preprocess._support import with_support
from preprocess._sweep import sweep
from preprocess._vivify import vivify


class Preset(NamedTuple):
    growths: tuple[int, ...]  # elimination's bound, raised each time the passes stall
    sparsifies: bool  # implied clauses join an exact counter's components, but help a solver


PRESETS = {
    "exact": Preset(growths=(0, 4, 16), sparsifies=True),
    "approx": Preset(growths=(0, 4), sparsifies=False),
}

_LARGEST_TO_SEARCH = 2_000_000  # literals
_MOST_ROUNDS = 40
_LARGEST_HULL, _HULL_STEPS = 300, 2_000_000  # variables; steps


def run_preset(stages: Stages, preset: Preset, effort: float) -> None:
    simplify_structure(stages)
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


def simplify_structure(stages: Stages) -> None:
    """Passes in about linear time, which do most of the work on a circuit."""
    for function in renumber, substitute, gates, subsume:
        stages.run(function)
    stages.run(_linear_then_loosened, name="linear")
    stages.run(probe)
    stages.run(with_support, 0, name="support")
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
    """Resolution may have the short XORs that have a variable of their own, as a gate does.

    The others can cancel in Gauss-Jordan elimination, so they stay whole, out of its reach.
    """
    formula = substitute(linear(formula))
    xors = formula.xors
    is_loose = (xors.lengths() <= DEFAULT_CUT) & (peeled(xors, formula.num_vars) > 0)
    return xors_as_clauses(formula._with(xors=xors.where(is_loose)))._with(
        xors=xors.where(~is_loose)
    )


def _with_hidden_xors(formula: Formula) -> Formula:
    """Complete recovery pays if the XORs it finds can stand in for more than their own size."""
    if used_mask(formula).sum() > _LARGEST_HULL:
        return formula
    known = with_encoded_xors(formula)
    basis, _ = implied_xors(known, _HULL_STEPS)
    if (basis.lengths() > 1).sum() <= len(known.xors):
        return formula
    rewritten = eliminate(substitute(linear(sparsify(known._with_xors(basis)))))
    return min(formula, rewritten, key=size_of)
