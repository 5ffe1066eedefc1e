import numpy as np

from cnftools._arguments import choice, whole
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula, changed, with_xors
from cnftools._formula.rows import NO_ROWS, Rows
from cnftools._formula.standing import noting, respelt
from cnftools._runtime.budget import scaled, untimed
from preprocess._xors.covered_xors import covered_xors

METHODS = ("barbet", "heule", "complete")
LEAST_SIZE = 2

_STEPS = 500_000_000


def recover(
    formula: Formula, *, method: str = "barbet", max_size: int | None = None, effort: float = 1.0
) -> Formula:
    """Find the XORs that the clauses encode, and write them out.

    The variables and the models stay the same. The XORs may have any width, unless `max_size`
    limits it. Each of heule, barbet and complete writes all that the one before it does. The
    complete method adds XORs until they span all that the formula implies, as far as `effort`
    allows, and notes whether it finished.

    Args:
        formula: Any formula.
        method: "heule", "barbet" or "complete".
        max_size: The most variables in an XOR that is looked for in the clauses.
        effort: A factor on the budget of the search.
    Returns: A formula with the same models.
    Raises: BarbetError, if an option is unknown or out of range.
    Example:
        >>> recover(Formula([[1, 2], [1, 3], [-1, 2, 3], [-1, -2, -3]])).xors
        [[-1, 2, 3]]
    """
    method = choice(method, "method", METHODS)
    if max_size is not None and (max_size := whole(max_size, "max_size")) < LEAST_SIZE:
        raise BarbetError(f"max_size is {max_size}, and an XOR has at least {LEAST_SIZE} variables")
    clauses, is_heule = formula.clauses.distinct(), method == "heule"
    with untimed():  # the input bounds it, and no clock may leave complete behind barbet
        found, replaced = covered_xors(clauses, formula.num_vars, max_size, intact_only=is_heule)
    xors = (formula.xors + _in_fixed_order(found)).distinct()
    result, is_complete = changed(formula, clauses=clauses.where(~replaced), xors=xors), None
    if method == "complete":
        from preprocess._xors.complete.implied_xors import implied_xors

        basis, is_complete = implied_xors(result, scaled(_STEPS, effort))
        # The basis alone would lose each XOR that is a sum of others.
        result = with_xors(result, xors + basis)
    result = respelt(noting(result, formula, "recover"), x_lines=True)
    return changed(result, xors_complete=is_complete)


def _in_fixed_order(xors: Rows) -> Rows:
    """By length, then by variables: the order of the clauses leaves no trace."""
    ordered = NO_ROWS
    for table in map(xors.table, sorted(set(xors.lengths().tolist()))):
        ordered += Rows.of_table(table[np.lexsort([table[:, 0], *np.abs(table).T[::-1]])])
    return ordered
