"""The passes that run between searches."""

from cnftools._formula.formula import Formula
from preprocess._passes.eliminate import eliminated
from preprocess._passes.subsume import subsume
from preprocess._passes.vivify import vivify


def inprocess(formula: Formula) -> Formula:
    """Protects the projection. Any model's values for the variables left extend to the others."""
    return eliminated(vivify(subsume(formula), effort=0.3), 0, only_hidden=True)
