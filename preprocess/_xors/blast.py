from cnftools._arguments import whole
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula
from cnftools._formula.standing import formula_pass
from cnftools._formula.xor_clauses import DEFAULT_CUT, xors_as_clauses

LEAST_CUT, GREATEST_CUT = 3, 12


def check_cut(cut: int) -> int:
    cut = whole(cut, "cut")
    if not LEAST_CUT <= cut <= GREATEST_CUT:
        raise BarbetError(f"cut is {cut}, not from {LEAST_CUT} to {GREATEST_CUT}")
    return cut


@formula_pass
def blast(formula: Formula, *, cut: int = DEFAULT_CUT) -> Formula:
    """Replace each XOR by clauses.

    An XOR is cut into pieces of at most `cut` variables, with the new ones that link them.

    Args:
        formula: Any formula.
        cut: From 3 to 12.
    Returns: A formula with the same count.
    Raises: BarbetError, if `cut` is out of range.
    Example:
        >>> blast(Formula(xors=[[1, 2]])).clauses
        [[1, 2], [-1, -2]]
    """
    return xors_as_clauses(formula, check_cut(cut))
