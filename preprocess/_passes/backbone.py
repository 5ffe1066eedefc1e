from cnftools._formula.formula import Formula
from cnftools._formula.standing import formula_pass
from preprocess._passes._facts import with_fact_rows
from preprocess._passes.sweep import swept


@formula_pass
def backbone(formula: Formula, *, effort: float = 1.0) -> Formula:
    """Fix the variables that have one value in all models.

    Args:
        formula: Any formula.
        effort: A factor on the budget of the search.
    Returns: A formula with the same count.
    Raises: BarbetError, if `effort` is negative.
    Example:
        >>> backbone(Formula([[1, 2], [1, -2]])).clauses
        [[1]]
    """
    return with_fact_rows(formula, swept(formula, effort, constants_only=True).facts)
