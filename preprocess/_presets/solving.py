"""The preset for SAT solvers, which gives them only what their own inprocessing cannot find."""

import numpy as np

from cnftools._formula.formula import (
    NO_VARIABLES,
    Formula,
    changed,
    has_empty_clause,
    kept_variables,
    with_xors,
)
from cnftools._formula.graphs import peeled
from cnftools._formula.provenance import SATISFIABILITY
from cnftools._formula.standing import respelt, standing_for, standing_of
from cnftools._formula.variables import used_mask
from preprocess._gates.linearise import linearised_facts
from preprocess._passes.restore import restored_if_fused, with_refuting_sums
from preprocess._passes.substitute import substitute
from preprocess._presets.stages import Stages
from preprocess._xors.linear import linear, with_encoded_xors
from preprocess._xors.sparse_basis import with_sparse_basis

_LEAST_XOR_SHARE = 0.05  # of the literals
_LEAST_GAIN, _LEAST_GAIN_A_ROUND = 0.02, 0.002  # of the variables
_MOST_ROUNDS = 20


def for_solver(stages: Stages) -> None:
    """No pass here changes what a variable means, so a model extends with next to no search."""
    given = stages.formula = projected_on_kept(stages.formula)
    stages.run(with_encoded_xors, name="recover")
    stages.run(restored_if_fused, name="restore")
    stages.run(with_refuting_sums, name="parities")
    xors, clauses = stages.formula.xors, stages.formula.clauses
    if len(xors.literals) <= _LEAST_XOR_SHARE * len(clauses.literals) or not _gains(stages):
        stages.go_back_to(given)


def projected_on_kept(formula: Formula) -> Formula:
    kept = np.sort(kept_variables(formula))
    intact = np.intersect1d(standing_of(formula).intact, formula.origins[kept - 1])
    formula = respelt(standing_for(formula, SATISFIABILITY, intact=intact), needs_weight=None)
    return changed(formula, projection=kept, weights={}, defined=NO_VARIABLES)


def _gains(stages: Stages) -> bool:
    stages.run(substitute)
    size, core = _open_variables(stages.formula), _core_size(stages.formula)
    settled = 0
    for _ in range(_MOST_ROUNDS):
        stages.run(linear)
        before = _open_variables(stages.formula)
        stages.run(substitute)
        stages.run(_with_linearised_facts, name="linearise")
        settled += (gain := before - _open_variables(stages.formula))
        if gain <= _LEAST_GAIN_A_ROUND * size or stages.is_done():
            break
    dense = stages.formula
    stages.run(with_sparse_basis, name="sparse")
    return (
        has_empty_clause(dense)
        or stages.formula is not dense
        or settled > _LEAST_GAIN * size
        or core - _core_size(dense) > _LEAST_GAIN * size
    )


def _with_linearised_facts(formula: Formula) -> Formula:
    facts = linearised_facts(formula)
    return substitute(with_xors(formula, formula.xors + facts)) if len(facts) else formula


def _open_variables(formula: Formula) -> int:
    return int(used_mask(formula).sum() - (formula.clauses.lengths() == 1).sum())


def _core_size(formula: Formula) -> int:
    """The XORs that can cancel, on which resolution may take exponential time."""
    return int((peeled(formula.xors, formula.num_vars) == 0).sum())
