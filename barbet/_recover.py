import numpy as np

from barbet._covered_xors import covered_xors
from barbet._matched_xors import matched_xors
from cnftools._arguments import choice, whole
from cnftools._budget import scaled
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula, changed, noting, with_xors
from cnftools._formula.rows import NO_ROWS, Rows

METHODS = ("barbet", "heule", "complete")
LEAST_SIZE, DEFAULT_SIZE, GREATEST_SIZE = 2, 5, 12

_STEPS = 500_000_000


def recover(
    formula: Formula, *, method: str = "barbet", max_size: int = DEFAULT_SIZE, effort: float = 1.0
) -> Formula:
    """Write out the XORs that the clauses encode. The variables and the models stay the same.

    The complete method goes on to a basis of all XORs that the formula implies, of any length,
    as far as `effort` allows, and notes whether it finished.
    """
    method, max_size = choice(method, "method", METHODS), whole(max_size, "max_size")
    if not LEAST_SIZE <= max_size <= GREATEST_SIZE:
        raise BarbetError(f"max_size is {max_size}, not from {LEAST_SIZE} to {GREATEST_SIZE}")
    clauses = formula.clauses.distinct()
    if method == "heule":
        found, replaced = matched_xors(clauses, max_size)
    else:
        found, replaced = covered_xors(clauses, formula.num_vars, max_size)
    xors = (formula.xors + _in_fixed_order(found, max_size)).distinct()
    result, is_complete = changed(formula, clauses=clauses.where(~replaced), xors=xors), None
    if method == "complete":
        from barbet._complete.implied_xors import implied_xors

        basis, is_complete = implied_xors(result, scaled(_STEPS, effort))
        result = with_xors(result, basis)
    return changed(noting(result, formula, "recover"), xors_complete=is_complete)


def _in_fixed_order(xors: Rows, max_size: int) -> Rows:
    """By length, then by variables: the order of the clauses leaves no trace."""
    ordered = NO_ROWS
    for table in map(xors.table, range(LEAST_SIZE, max_size + 1)):
        ordered += Rows.of_table(table[np.lexsort([table[:, 0], *np.abs(table).T[::-1]])])
    return ordered
