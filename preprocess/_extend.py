"""From a model of a preprocessed formula to one of the original.

Every pass keeps the assignments to the variables that stay projected. So those values carry over
by their origins, and a solver fills in the rest: for eliminated gates, mostly by propagation.
"""

import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, overload

import numpy as np

from cnftools._arguments import each, whole
from cnftools._errors import BarbetError
from cnftools._formula.factors import factor_mask, made_mask
from cnftools._formula.formula import NO_VARIABLES, Formula, changed
from cnftools._formula.provenance import COUNT, SAMPLES
from cnftools._formula.questions import is_whole, listed_variables
from cnftools._formula.roles import COUNTED, roles_of
from cnftools._formula.rows import Mask, Rows, Variables
from cnftools._formula.standing import standing_of, stands_for
from cnftools._formula.variables import mask_of, used_mask
from cnftools._io.dimacs.dialects import in_dialect
from cnftools._limits import MAX_VARIABLES
from cnftools._sat.oracles.cdcl import Cdcl
from cnftools._sat.oracles.oracle import checked_model, is_model
from preprocess._passes.subsume import propagated
from preprocess._xors.linear import with_encoded_xors

_CONFLICTS_WITH_ALL_VALUES = 10_000
_CONFLICTS_AMONG_MANY = 1000  # on the one solver that they share


@overload
def extend(original: Formula, preprocessed: Formula, model: Iterable[int]) -> list[int]: ...


@overload
def extend(
    original: Formula, preprocessed: Formula, model: Iterable[Iterable[int]]
) -> list[list[int]]: ...


def extend(original: Formula, preprocessed: Formula, model: Iterable[Any]) -> list[Any]:
    """Carry a model of a preprocessed formula back to the original, and check it.

    Args:
        original: The formula before the passes.
        preprocessed: The formula after them.
        model: Its true literals, of which missing ones are solved for; or many such models.
    Returns: A literal for each variable of `original`, or a list of those for many models.
    Raises: BarbetError, if the model does not fit, or samples would come back biased.
    Example:
        >>> parity = Formula(xors=[[1, 2, 3]])
        >>> extend(parity, preprocess(parity), [1, 2])
        [1, 2, 3]
    """
    items = each(model, "model")
    are_many = bool(items) and isinstance(items[0], Iterable) and not isinstance(items[0], str)
    models = [_as_literals(one) for one in (items if are_many else [items])]
    found = extended(
        original, preprocessed, models, sampled=listed_variables(original) if are_many else None
    )
    results = [literals.tolist() for literals in found]
    return results if are_many else list(results[0])


def _as_literals(model: Iterable[int]) -> Variables:
    literals = [whole(literal, "each literal of the model") for literal in each(model, "model")]
    if stray := [literal for literal in literals if not 0 < abs(literal) <= MAX_VARIABLES]:
        raise BarbetError(f"the preprocessed formula has no literal {stray[0]}")
    return np.array(literals, np.int32)


def _check_range(formula: Formula, models: Sequence[Variables]) -> None:
    """Its file may have more variables, for the sake of the program that reads it."""
    literals = np.concatenate([NO_VARIABLES, *models])
    if len(later := literals[np.abs(literals) > formula.num_vars]):
        written = formula._provenance.as_written or in_dialect(formula, None)
        if len(stray := later[np.abs(later) > written.num_vars]):
            raise BarbetError(f"the preprocessed formula has no literal {stray[0]}")


def extended(
    original: Formula,
    preprocessed: Formula,
    models: Sequence[Variables],
    *,
    sampled: Variables | None,
) -> Iterator[Variables]:
    """If the models are samples, `sampled` has the variables on which they must stay unbiased."""
    _check_range(preprocessed, models)
    if sampled is not None and len(models) > 1:
        _check_samples(original, preprocessed, models, sampled)
    solver_of = functools.cache(lambda is_original: Cdcl(original if is_original else preprocessed))
    for model in models:
        literals = _completed(preprocessed, model, lambda: solver_of(False))
        carried = _carried(original, preprocessed, literals)
        if is_model(original, guess := _with_the_rest_false(original, carried)):
            yield guess
        elif len(models) > 1 and solver_of(True).solve(carried.tolist(), _CONFLICTS_AMONG_MANY):
            yield checked_model(original, solver_of(True))
        elif (oracle := _solver_for_the_rest(original, carried)).solve(
            (), _CONFLICTS_WITH_ALL_VALUES
        ):
            yield checked_model(original, oracle)
        elif solver_of(True).solve(_binding(original, preprocessed, literals).tolist()):
            yield checked_model(original, solver_of(True))
        else:
            raise BarbetError(
                "the model does not extend: was this formula made from that original?"
            )


def _check_samples(
    original: Formula, preprocessed: Formula, samples: Sequence[Variables], sampled: Variables
) -> None:
    if not _keeps_chances(original, preprocessed):
        raise BarbetError(
            "samples of this formula do not stand for samples of the original: "
            "preprocess that --for sample"
        )
    drawn, asked = standing_of(preprocessed).counted, standing_of(original).counted
    wanted = np.intersect1d(original.origins[sampled - 1], standing_of(original).own)
    if not (np.array_equal(drawn, asked) or np.array_equal(drawn, wanted) or 0 in drawn):
        raise BarbetError("the samples are of another projection: give extend the same --show")
    needed = _is_binding(original, preprocessed) & (roles_of(preprocessed)[1:] >= COUNTED)
    for number, sample in enumerate(samples, 1):
        given = mask_of(preprocessed.num_vars, sample[np.abs(sample) <= preprocessed.num_vars])
        if len(missing := np.flatnonzero(needed & ~given[1:])):
            raise BarbetError(f"sample {number} lacks the projected variable {missing[0] + 1}")


def _keeps_chances(original: Formula, preprocessed: Formula) -> bool:
    """Whether each model stands for just one of the original's, and weighs as much."""
    if stands_for(preprocessed, SAMPLES) or not stands_for(preprocessed, COUNT):
        return stands_for(preprocessed, SAMPLES)
    if is_whole(preprocessed):
        return True
    is_drawn = (roles_of(preprocessed) >= COUNTED) & ~factor_mask(preprocessed)
    is_lost = is_drawn[1:] & ~_is_binding(original, preprocessed)
    return not (standing_of(preprocessed).is_folded or original.weights or is_lost.any())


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
    return np.asarray((numbers * np.sign(model))[_is_binding(original, preprocessed)])


def _is_binding(original: Formula, preprocessed: Formula) -> Mask:
    """By variable - 1: whether its value must carry over."""
    is_counted = roles_of(original)[_original_numbers(original, preprocessed)] >= COUNTED
    is_meant = (roles_of(preprocessed) >= COUNTED) | mask_of(
        preprocessed.num_vars, preprocessed.intact
    )
    return np.asarray(is_meant[1:] & is_counted)


def _solver_for_the_rest(original: Formula, literals: Variables) -> Cdcl:
    """What linear elimination took out is a linear system again once the others have values."""
    rest = changed(original, clauses=original.clauses + Rows.of_table(literals[:, None]))
    return Cdcl(with_encoded_xors(propagated(rest)), any_matrix=True)


def _with_the_rest_false(formula: Formula, literals: Variables) -> Variables:
    model = -np.arange(1, formula.num_vars + 1, dtype=np.int32)
    model[np.abs(literals) - 1] = literals
    return model


def _completed(formula: Formula, given: Variables, solver: Callable[[], Cdcl]) -> Variables:
    given = given[np.abs(given) <= formula.num_vars]
    guess = _with_the_rest_false(formula, given)
    if (guess[np.abs(given) - 1] == given).all() and is_model(formula, guess):
        return guess
    if not solver().solve(given.tolist()):
        raise BarbetError("the given literals are not a model of the preprocessed formula")
    return checked_model(formula, solver())


def _original_numbers(original: Formula, preprocessed: Formula) -> Variables:
    """The original may itself be a stage of the pipe, so both are read through their origins."""
    highest = max(original.origins.max(initial=0), preprocessed.origins.max(initial=0))
    numbers = np.zeros(highest + 1, np.int32)
    numbers[original.origins] = np.arange(1, original.num_vars + 1)
    numbers[0] = 0
    origins = np.where(made_mask(preprocessed)[1:], 0, preprocessed.origins)
    found = numbers[origins]
    if ((found == 0) & (origins > 0)).any():
        raise BarbetError("the preprocessed formula has variables that the original lacks")
    return found
