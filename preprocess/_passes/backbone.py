from cnftools._formula.formula import Formula
from cnftools._formula.standing import formula_pass
from preprocess._passes.sweep import swept


@formula_pass
def backbone(formula: Formula, *, effort: float = 1.0) -> Formula:
    """Fix the variables that have one value in all models."""
    return swept(formula, effort, constants_only=True)
