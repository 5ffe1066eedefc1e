"""Replacing a formula's projection. The index of names is loaded late: most runs need none."""

import warnings
from collections.abc import Iterable
from typing import TypeVar

import numpy as np

from cnftools._errors import BarbetError
from cnftools._formula.dnf import Dnf, cubes_of, dnf_of
from cnftools._formula.formula import NO_VARIABLES, Formula, changed, counted_variables
from cnftools._formula.outputs import asking_about
from cnftools._formula.rows import Variables
from cnftools._formula.standing import asking_anew, original_weights, standing_of
from cnftools._formula.variables import helper_mask, mask_of

Given = TypeVar("Given", bound=Formula | Dnf)


def project(formula: Given, variables: Iterable[int | str]) -> Given:
    """Count over other variables. The weights of the rest and any factor go, with a warning.

    Args:
        formula: A `Formula` or a `Dnf`.
        variables: Numbers, ranges, names, families and patterns.
    Returns: The same constraints, with the new projection.
    Raises: BarbetError, if a name matches nothing, or passes have changed a variable.
    Example:
        >>> project(Formula([[1, 2, 3]]), "2-3").projection.tolist()
        [2, 3]
    """
    if isinstance(formula, Dnf):
        return dnf_of(_projected(cubes_of(formula), variables))  # type: ignore[return-value]
    if not isinstance(formula, Formula):
        raise BarbetError(f"project takes a Formula or a Dnf, not {type(formula).__name__}")
    return _projected(formula, variables)  # type: ignore[return-value]


def shown_variables(formula: Formula, items: Iterable[int | str]) -> Variables:
    """In ascending order."""
    from cnftools._formula.assumptions import variables_named

    return np.unique(variables_named(formula, items, "show", needs_all=True))


def _projected(formula: Formula, items: Iterable[int | str]) -> Formula:
    shown, standing = shown_variables(formula, items), standing_of(formula)
    if standing.was_weighted and not standing.knows_original:
        raise BarbetError("show: passes may have moved the weights: use the original file")
    is_shown = mask_of(formula.num_vars, shown)
    weights, origins = original_weights(formula, is_shown), np.sort(formula.origins[shown - 1])
    if (lost := len(standing.weights) - len(weights)) > 0:
        warnings.warn(f"ignoring the weights of {lost // 2} variables not shown", stacklevel=3)
    if standing.had_factor:
        warnings.warn(
            "ignoring the formula's constant factor, which belongs to its old projection",
            stacklevel=3,
        )
    result = changed(asking_about(formula, shown), projection=shown, weights=weights)
    result = asking_anew(result, formula, origins)
    # What the old projection defined, only one that holds it is known to define.
    if is_shown[counted_variables(formula)].all():
        return changed(result, defined=formula._defined[~is_shown[formula._defined]])
    if not formula._provenance.passes and (is_helper := helper_mask(formula) & ~is_shown).any():
        # Or they would pass for the user's own, which `&` matches by number.
        result = changed(result, origins=np.where(is_helper[1:], 0, formula.origins))
    return changed(result, defined=NO_VARIABLES)
