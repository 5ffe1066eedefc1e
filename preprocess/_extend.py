"""From a model of a preprocessed formula to one of the original.

Every pass keeps the assignments to the variables that stay projected. So those values carry over
by their origins, and a solver fills in the rest: for eliminated gates, mostly by propagation.
"""

from collections.abc import Iterable

import numpy as np

from barbet._linear import with_encoded_xors
from cnftools._arguments import each, whole
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula, changed
from cnftools._formula.roles import COUNTED, roles_of
from cnftools._formula.rows import Rows, Variables
from cnftools._formula.variables import used_mask
from cnftools._sat.oracles.cdcl import Cdcl
from cnftools._sat.oracles.oracle import checked_model, is_model
from preprocess._passes.subsume import propagated

_CONFLICTS_WITH_ALL_VALUES = 10_000


def extend(original: Formula, preprocessed: Formula, model: Iterable[int]) -> list[int]:
    """Return a literal for each variable of `original`, checked against its constraints.

    `model` holds the true literals of a model of `preprocessed`; missing ones are solved for.
    """
    given = [whole(literal, "each literal of the model") for literal in each(model, "model")]
    literals = _completed(preprocessed, given)
    carried = _carried(original, preprocessed, literals)
    if is_model(original, guess := _with_the_rest_false(original, carried)):
        return list(guess.tolist())
    oracle = _solver_for_the_rest(original, carried)
    if oracle.solve((), _CONFLICTS_WITH_ALL_VALUES):
        return list(checked_model(original, oracle).tolist())
    oracle = Cdcl(original)
    if not oracle.solve(_binding(original, preprocessed, literals).tolist()):
        raise BarbetError("the model does not extend: was this formula made from that original?")
    return list(checked_model(original, oracle).tolist())


def carried_back(oracle: Cdcl, original: Formula, preprocessed: Formula, model: Variables) -> bool:
    """Whether the oracle of `original` found a model that agrees with that of `preprocessed`."""
    return bool(
        oracle.solve(_carried(original, preprocessed, model).tolist(), _CONFLICTS_WITH_ALL_VALUES)
        or oracle.solve(_binding(original, preprocessed, model).tolist())
    )


def _carried(original: Formula, preprocessed: Formula, model: Variables) -> Variables:
    """Hidden variables may have changed their meaning; most have not, and save the search."""
    numbers = _original_numbers(original, preprocessed)
    has_meaning = used_mask(preprocessed) | (roles_of(preprocessed) >= COUNTED)
    return np.asarray((numbers * np.sign(model))[has_meaning[1:] & (numbers > 0)])


def _binding(original: Formula, preprocessed: Formula, model: Variables) -> Variables:
    numbers = _original_numbers(original, preprocessed)
    is_binding = (roles_of(preprocessed)[1:] >= COUNTED) & (roles_of(original)[numbers] >= COUNTED)
    return np.asarray((numbers * np.sign(model))[is_binding])


def _solver_for_the_rest(original: Formula, literals: Variables) -> Cdcl:
    """What linear elimination took out is a linear system again once the others have values."""
    rest = changed(original, clauses=original.clauses + Rows.of_table(literals[:, None]))
    return Cdcl(with_encoded_xors(propagated(rest)), any_matrix=True)


def _with_the_rest_false(formula: Formula, literals: Variables) -> Variables:
    model = -np.arange(1, formula.num_vars + 1, dtype=np.int32)
    model[np.abs(literals) - 1] = literals
    return model


def _completed(formula: Formula, literals: list[int]) -> Variables:
    if stray := [literal for literal in literals if not 0 < abs(literal) <= formula.num_vars]:
        raise BarbetError(f"the preprocessed formula has no literal {stray[0]}")
    guess = _with_the_rest_false(formula, given := np.array(literals, np.int32))
    if (guess[np.abs(given) - 1] == given).all() and is_model(formula, guess):
        return guess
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
