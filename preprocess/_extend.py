"""From a model of a preprocessed formula to one of the original.

Every pass keeps the assignments to the variables that stay projected. So those values carry over
by their origins, and a solver fills in the rest: for eliminated gates, mostly by propagation.
"""

from collections.abc import Iterable

import numpy as np

from cnftools._arguments import each, whole
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula, counted_variables
from cnftools._formula.rows import Variables
from cnftools._formula.variables import mask_of
from cnftools._sat.oracles.cdcl import Cdcl
from cnftools._sat.oracles.oracle import checked_model

_CONFLICTS_WITH_ALL_VALUES = 10_000


def extend(original: Formula, preprocessed: Formula, model: Iterable[int]) -> list[int]:
    """Return a literal for each variable of `original`, checked against its constraints.

    `model` holds the true literals of a model of `preprocessed`; missing ones are solved for.
    """
    given = [whole(literal, "each literal of the model") for literal in each(model, "model")]
    literals, oracle = _completed(preprocessed, given), Cdcl(original)
    if not carried_back(oracle, original, preprocessed, literals):
        raise BarbetError("the model does not extend: was this formula made from that original?")
    return list(checked_model(original, oracle).tolist())


def carried_back(oracle: Cdcl, original: Formula, preprocessed: Formula, model: Variables) -> bool:
    """Whether the oracle of `original` found a model that agrees with that of `preprocessed`."""
    numbers = _original_numbers(original, preprocessed)
    carried = numbers * np.sign(model)
    is_projected = mask_of(preprocessed.num_vars, counted_variables(preprocessed))[1:]
    is_binding = is_projected & mask_of(original.num_vars, counted_variables(original))[numbers]
    # Hidden variables may have changed their meaning; usually they have not, and save the search.
    return bool(
        oracle.solve(carried[numbers > 0].tolist(), _CONFLICTS_WITH_ALL_VALUES)
        or oracle.solve(carried[is_binding].tolist())
    )


def _completed(formula: Formula, literals: list[int]) -> Variables:
    if stray := [literal for literal in literals if not 0 < abs(literal) <= formula.num_vars]:
        raise BarbetError(f"the preprocessed formula has no literal {stray[0]}")
    oracle = Cdcl(formula)
    if not oracle.solve(literals):
        raise BarbetError("the given literals are not a model of the preprocessed formula")
    return checked_model(formula, oracle)


def _original_numbers(original: Formula, preprocessed: Formula) -> Variables:
    """The original may itself be a stage of the pipe, so both are read through their origins."""
    highest = max(original.origins.max(initial=0), preprocessed.origins.max(initial=0))
    numbers = np.zeros(highest + 1, np.int32)
    numbers[original.origins] = np.arange(1, original.num_vars + 1)
    numbers[0] = 0
    found = numbers[preprocessed.origins]
    if ((found == 0) & (preprocessed.origins > 0)).any():
        raise BarbetError("the preprocessed formula has variables that the original lacks")
    return found
