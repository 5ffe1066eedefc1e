import numpy as np

from cnftools._formula.factors import times_weights
from cnftools._formula.formula import NO_VARIABLES, Formula, changed, has_empty_clause
from cnftools._formula.journal import noting_fixed
from cnftools._formula.roles import COUNTED, roles_of, unsatisfiable
from cnftools._formula.standing import formula_pass
from cnftools._formula.variables import keeping, kept_mask, mask_of, restricted_to, used_mask
from preprocess._passes.subsume import propagated


@formula_pass
def renumber(formula: Formula) -> Formula:
    """Drop fixed and unused variables, and renumber the rest.

    The rest are numbered from 1, in the same order. A free projected variable stays, unless it has
    weights: those join one weighted unit. Kept variables stay in any case, and come first.

    Args:
        formula: Any formula.
    Returns: A formula with the same count.
    Example:
        >>> renumber(Formula([[1], [2, 3]])).clauses
        [[1, 2]]
    """
    formula = propagated(keeping(formula, NO_VARIABLES))
    kept = kept_mask(formula)
    if has_empty_clause(formula):
        return restricted_to(unsatisfiable(formula), kept)
    clauses, weights = formula.clauses, formula.weights
    goes = (clauses.lengths() == 1) & ~kept[np.abs(clauses.literals[clauses.offsets[:-1]])]
    units = clauses.where(goes).literals
    formula = changed(noting_fixed(formula, units), clauses=clauses.where(~goes))
    used, fixed = used_mask(formula) | kept, mask_of(formula.num_vars, units)
    weighted = mask_of(formula.num_vars, np.fromiter(weights, np.int32, len(weights)))
    factors = [weights[unit] for unit in units[weighted[np.abs(units)]].tolist()]
    factors += [
        weights[v] + weights[-v] for v in np.flatnonzero(weighted & ~used & ~fixed).tolist()
    ]
    keep = used | ((roles_of(formula) >= COUNTED) & ~fixed & ~weighted)
    return times_weights(restricted_to(formula, keep), factors)
