import numpy as np

from cnftools._formula.factors import times_weights
from cnftools._formula.formula import Formula, changed, formula_pass, has_empty_clause
from cnftools._formula.roles import COUNTED, roles_of, unsatisfiable
from cnftools._formula.variables import mask_of, restricted_to, used_mask
from preprocess._passes.subsume import propagated


@formula_pass
def renumber(formula: Formula) -> Formula:
    """Drop fixed and unused variables, and number the rest from 1 in the same order.

    A free projected variable stays, unless it has weights: those join one weighted unit.
    """
    formula = propagated(formula)
    if has_empty_clause(formula):
        return restricted_to(unsatisfiable(formula), mask_of(formula.num_vars))
    units, weights = formula.clauses.table(1)[:, 0], formula.weights
    formula = changed(formula, clauses=formula.clauses.where(formula.clauses.lengths() > 1))
    used, fixed = used_mask(formula), mask_of(formula.num_vars, units)
    weighted = mask_of(formula.num_vars, np.fromiter(weights, np.int32, len(weights)))
    factors = [weights[unit] for unit in units[weighted[np.abs(units)]].tolist()]
    factors += [
        weights[v] + weights[-v] for v in np.flatnonzero(weighted & ~used & ~fixed).tolist()
    ]
    keep = used | ((roles_of(formula) >= COUNTED) & ~fixed & ~weighted)
    return times_weights(restricted_to(formula, keep), factors)
