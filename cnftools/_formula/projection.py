"""Replacing a formula's projection. The index of names is loaded late: most runs need none."""

import warnings
from collections.abc import Iterable
from typing import TypeVar

import numpy as np

from cnftools._errors import BarbetError
from cnftools._formula.dnf import Dnf, cubes_of, dnf_of
from cnftools._formula.factors import factor_mask
from cnftools._formula.formula import (
    NO_VARIABLES,
    Formula,
    changed,
    counted_variables,
    is_equivalent,
)
from cnftools._formula.rows import Variables
from cnftools._formula.variables import helper_mask, kept_mask, mask_of

Given = TypeVar("Given", bound=Formula | Dnf)


def project(formula: Given, variables: Iterable[int | str]) -> Given:
    """Count over these variables instead: numbers, ranges, names, families and patterns.

    Weights of other variables and a constant factor are dropped, with a warning.
    """
    if isinstance(formula, Dnf):
        return dnf_of(_projected(cubes_of(formula), variables))  # type: ignore[return-value]
    if not isinstance(formula, Formula):
        raise BarbetError(f"project takes a Formula or a Dnf, not {type(formula).__name__}")
    return _projected(formula, variables)  # type: ignore[return-value]


def shown_variables(formula: Formula, items: Iterable[int | str]) -> Variables:
    """In ascending order. Passes answer only for those that they left projected or kept."""
    from cnftools._formula.assumptions import may_have_changed, variables_named, warn_if_changed
    from cnftools._formula.name_index import REMEDY

    shown = np.unique(variables_named(formula, items, "show", needs_all=True))
    if not is_equivalent(formula):
        is_safe = mask_of(formula.num_vars, counted_variables(formula)) | kept_mask(formula)
        is_safe[1:] &= formula.origins > 0
        if len(lost := shown[~is_safe[shown]]):
            name = formula.names.get(first := int(lost[0]))
            which = f"variable {first}" if name is None else repr(name)
            raise BarbetError(f"show: passes may have removed or changed {which}: {REMEDY}")
    warn_if_changed(may_have_changed(formula), shown)
    return shown


def _projected(formula: Formula, items: Iterable[int | str]) -> Formula:
    shown = shown_variables(formula, items)
    is_shown, is_factor = mask_of(formula.num_vars, shown), factor_mask(formula)
    weights = {literal: w for literal, w in formula.weights.items() if is_shown[abs(literal)]}
    if lost := sum(x > 0 and not (is_shown[x] or is_factor[x]) for x in formula.weights):
        warnings.warn(f"ignoring the weights of {lost} variables not shown", stacklevel=3)
    if (is_factor & ~is_shown).any():
        warnings.warn(
            "ignoring the formula's constant factor, which belongs to its old projection",
            stacklevel=3,
        )
    if weights and not is_equivalent(formula):
        warnings.warn("passes may have moved weights between variables", stacklevel=3)
    result = changed(formula, projection=shown, weights=weights)
    # What the old projection defined, only one that holds it is known to define.
    if is_shown[counted_variables(formula)].all():
        return changed(result, defined=formula._defined[~is_shown[formula._defined]])
    if not formula._passes and (is_helper := helper_mask(formula) & ~is_shown).any():
        # Or they would pass for the user's own, which `&` matches by number.
        result = changed(result, origins=np.where(is_helper[1:], 0, formula.origins))
    return changed(result, defined=NO_VARIABLES)
