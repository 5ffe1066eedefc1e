"""A model in its user's terms."""

from collections.abc import Iterable

import numpy as np

from cnftools._arguments import each, whole
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula
from cnftools._formula.questions import check_intact, is_whole, named_in_model
from cnftools._formula.rows import Variables
from cnftools._formula.standing import mask_by_origin, standing_of
from cnftools._formula.variables import kept_mask


def values_by_name(formula: Formula, model: Iterable[int]) -> dict[str, bool | int]:
    """Give a model in the terms of the formula's names.

    Args:
        formula: Any formula.
        model: Its true literals.
    Returns:
        A truth value for each name, and a number for each word. A variable with no name goes by its
        number, as a string.
    Raises: BarbetError, if the model names a variable that the formula lacks.
    Example:
        >>> values_by_name(Formula(names={1: "K[0]", 2: "K[1]", 3: "ok"}), [-1, 2, 3])
        {'K': 2, 'ok': True}
    """
    from cnftools._formula.columns import Columns

    if not isinstance(formula, Formula):
        raise BarbetError(f"values_by_name takes a Formula, not {type(formula).__name__}")
    literals = {whole(literal, "each literal of the model") for literal in each(model, "model")}
    for literal in literals:
        if not 0 < abs(literal) <= formula.num_vars:
            raise BarbetError(f"the formula has no literal {literal}")
        if -literal in literals:
            raise BarbetError(f"the model has both {abs(literal)} and {-abs(literal)}")
    ordered = np.array(sorted(literals, key=abs), np.int32)
    if formula._provenance.passes:
        ordered = _for_original(formula, ordered)
    columns = Columns(formula, np.abs(ordered))
    return dict(zip(columns.names, columns.values(ordered[None] > 0)[0].tolist(), strict=True))


def _for_original(formula: Formula, literals: Variables) -> Variables:
    """Unless they are on kept variables only, they must not pass for a model that they are not."""
    variables, standing = np.abs(literals), standing_of(formula)
    if not kept_mask(formula)[variables].all():
        literals = literals[mask_by_origin(formula, standing.own)[variables]]
        if not is_whole(formula):
            raise BarbetError("passes removed or changed variables: give the model to `extend`")
    check_intact(formula, np.abs(literals))
    named_in_model(formula, np.abs(literals))
    return literals
