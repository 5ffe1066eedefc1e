"""Definability-driven elimination, in the manner of B+E.

Bipartition splits the variables into a support and those that it defines. The defined ones can
then be eliminated with no gate in sight, and simplifying between rounds makes room for more.
"""

from cnftools._formula.formula import Formula
from cnftools._formula.standing import formula_pass
from preprocess._passes.eliminate import eliminate
from preprocess._passes.support import with_support
from preprocess._passes.vivify import vivify


@formula_pass
def forget(formula: Formula, *, effort: float = 1.0) -> Formula:
    """Eliminate the variables that others define, where that pays.

    Args:
        formula: Any formula.
        effort: A factor on the budget of the search.
    Returns: A formula with the same count.
    Raises: BarbetError, if `effort` is negative.
    Example:
        >>> forget(Formula([[1, -3], [2, -3], [-1, -2, 3]])).projection.tolist()
        [1, 2]
    """
    formula = with_support(formula, effort)
    while True:
        smaller = vivify(eliminate(formula), effort=effort)
        if len(smaller.clauses) >= len(formula.clauses):
            return smaller
        formula = smaller
