"""Formulas for counters that know no projection."""

from cnftools._errors import BarbetError
from cnftools._formula.formula import NO_VARIABLES, Formula, changed, has_empty_clause
from cnftools._formula.roles import COUNTED, HIDDEN, roles_of
from cnftools._formula.rows import Variables
from cnftools._formula.standing import formula_pass, narrowed, respelt
from cnftools._formula.variables import kept_mask, restricted_to, used_mask, variables_in
from cnftools._formula.xor_clauses import xors_as_clauses
from preprocess._passes.eliminate import eliminated
from preprocess._passes.renumber import renumber
from preprocess._passes.support import with_support

_GROWTHS = (0, 16, 256, 4096)
_EFFORT = 10


@formula_pass
def plain(formula: Formula) -> Formula:
    """Give a formula with no projection and no XORs, for counters that know neither.

    Args:
        formula: Any formula.
    Returns: A formula with the same count.
    Raises: BarbetError, if a variable outside the projection is neither defined nor eliminated.
    Example:
        >>> plain(Formula([[1, 3], [2, -3]], projection=[1, 2]))
        <Formula (mc): 2 variables, 1 clauses, 0 XORs>
    """
    formula = respelt(formula, needs_projection=False, x_lines=False)
    if len(_undefined(formula)):
        formula = with_support(xors_as_clauses(formula), _EFFORT, shrink=False)
    for growth in _GROWTHS:
        if len(_undefined(formula)):
            formula = narrowed(eliminated(formula, growth, only_hidden=True), "eliminate")
            formula = with_support(formula, 1, shrink=False)
    if has_empty_clause(formula):
        return changed(renumber(formula), projection=None, defined=NO_VARIABLES)
    if len(undefined := _undefined(formula)):
        raise BarbetError(
            f"no plain formula: {len(undefined)} variables outside the projection, such as "
            f"{undefined[0]}, were neither proved defined nor eliminated; use --to mcc"
        )
    keep = used_mask(formula) | (roles_of(formula) >= COUNTED) | kept_mask(formula)
    return xors_as_clauses(
        changed(restricted_to(formula, keep), projection=None, defined=NO_VARIABLES)
    )


def _undefined(formula: Formula) -> Variables:
    return variables_in((used_mask(formula) | kept_mask(formula)) & (roles_of(formula) == HIDDEN))
