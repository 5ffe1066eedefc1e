"""Keeps track of what a formula stands for, as passes change it. Every pass goes through here.

No pass says what it has changed. The one rule keeps the count of each assignment to the variables
that stay projected or are kept, so after most passes just those are still intact.
"""

import functools
from collections.abc import Callable
from fractions import Fraction
from typing import Any, Concatenate, ParamSpec

import numpy as np

from cnftools._complex import Complex, Weight, has_complex
from cnftools._formula.factors import factor_mask, made_mask
from cnftools._formula.formula import NO_VARIABLES, Formula, changed, counted_variables
from cnftools._formula.provenance import (
    COUNT,
    KEEP_ALL_MODELS,
    KEEPS_ALL_BUT_PROJECTION,
    LEVELS,
    SAMPLES,
    UNKNOWN,
    XOR_PASSES,
    Spelling,
    Standing,
)
from cnftools._formula.rows import Mask, Variables
from cnftools._formula.variables import helper_mask, kept_mask, mask_of
from cnftools._number_text import odd_part

Options = ParamSpec("Options")
_REAL_WEIGHT, _COMPLEX_WEIGHT = Fraction(1, 2), Complex(Fraction(0), Fraction(1))


def formula_pass(
    function: Callable[Concatenate[Formula, Options], Formula],
) -> Callable[Concatenate[Formula, Options], Formula]:
    """Make a pass note its name, and not those of its helpers, in the formula it returns."""

    @functools.wraps(function)
    def noted(formula: Formula, /, *arguments: Options.args, **options: Options.kwargs) -> Formula:
        name = function.__name__
        result = narrowed(function(tracked(formula), *arguments, **options), name)
        if name in XOR_PASSES or name == "blast":
            result = respelt(result, x_lines=name in XOR_PASSES)
        return noting(result, formula, name)

    return noted


def tracked(formula: Formula) -> Formula:
    """With its records filled in, before a pass changes what they are taken from."""
    return changed(formula, standing=standing_of(formula), spelling=spelling_of(formula))


def untracked(formula: Formula) -> Formula:
    """For a counter's own passes, whose results are never written or asked anything else."""
    standing = Standing(COUNT, NO_VARIABLES, UNKNOWN, UNKNOWN, {})
    return changed(formula, standing=standing, spelling=Spelling(x_lines=True))


def narrowed(formula: Formula, name: str) -> Formula:
    """After the pass of this name."""
    standing = formula._provenance.standing
    if standing is None or name in KEEP_ALL_MODELS:
        return formula
    if standing.stands_for == SAMPLES:
        formula = changed(formula, standing=(standing := standing._replace(stands_for=COUNT)))
    if name == KEEPS_ALL_BUT_PROJECTION or not len(standing.intact):
        return formula
    stays = mask_of(formula.num_vars, counted_variables(formula)) | kept_mask(formula)
    intact = standing.intact[np.isin(standing.intact, formula.origins[stays[1:]])]
    if len(intact) == len(standing.intact):
        return formula
    return changed(formula, standing=standing._replace(intact=intact))


def noting(result: Formula, given: Formula, name: str) -> Formula:
    passes = *given._provenance.passes, name
    return settled(changed(result, passes=passes, xors_complete=None, declared=None), given)


def settled(result: Formula, given: Formula) -> Formula:
    """An original that has lost nothing is still one."""
    standing = result._provenance.standing
    if given._provenance.standing is not None or standing is None:
        return result
    present = result.origins[result.origins > 0]
    is_original = (
        standing.stands_for == COUNT
        and np.isin(present, standing.intact).all()
        and np.isin(standing.own, present).all()
        and np.array_equal(standing.counted, _origins_of(result, counted_variables(result)))
        and standing.weights == weights_by_origin(result)
        and standing.was_weighted == bool(result.weights)
    )
    return changed(result, standing=None) if is_original else result


def standing_of(formula: Formula) -> Standing:
    if formula._provenance.standing is not None:
        return formula._provenance.standing
    origins, counted = formula.origins, counted_variables(formula)
    is_made = made_mask(formula)[counted]
    return Standing(
        COUNT,
        intact=np.sort(origins[origins > 0]),
        own=np.sort(origins[(origins > 0) & ~helper_mask(formula)[1:]]),
        counted=_origins_of(formula, counted[~is_made]),
        weights=weights_by_origin(formula),
        was_weighted=bool(formula.weights),
        had_factor=bool(is_made.any() and factor_mask(formula).any()),
    )


def standing_for(formula: Formula, level: str, **others: Variables | bool) -> Formula:
    standing = standing_of(formula)._replace(stands_for=level, **others)  # type: ignore[arg-type]
    return changed(formula, standing=standing)


def asking_anew(result: Formula, given: Formula, counted: Variables) -> Formula:
    """The result has another projection, on intact variables, and their original weights."""
    standing, spelling = given._provenance.standing, spelling_of(given)
    if standing is not None:
        facts = standing.intact, standing.own, counted, weights_by_origin(result)
        standing = Standing(COUNT, *facts, was_weighted=bool(result.weights))
    fresh = shown_spelling(changed(result, says_complex=False))
    spelling = fresh._replace(x_lines=spelling.x_lines, keyword=spelling.keyword)
    return changed(result, standing=standing, spelling=spelling)


def stands_for(formula: Formula, level: str) -> bool:
    return LEVELS.index(formula.stands_for) >= LEVELS.index(level)


def with_parts_folded(formula: Formula) -> Formula:
    standing = formula._provenance.standing
    return changed(formula, standing=standing and standing._replace(is_folded=True))


def mask_by_origin(formula: Formula, origins: Variables) -> Mask:
    """By variable: whether it is one of these variables of the original."""
    return np.append(False, np.isin(formula.origins, origins[origins > 0]))


def are_intact(formula: Formula, origins: Variables) -> bool:
    return bool(np.isin(origins, formula.origins[formula.intact - 1]).all())


def original_weights(formula: Formula, is_wanted: Mask) -> dict[int, Weight]:
    """Of some intact variables, in the formula's numbers."""
    known = standing_of(formula).weights
    variables = np.flatnonzero(is_wanted) if known else np.empty(0, np.intp)
    pairs = zip(variables.tolist(), formula.origins[variables - 1].tolist(), strict=True)
    return {s * v: known[s * origin] for v, origin in pairs if origin in known for s in (1, -1)}


def spelling_of(formula: Formula) -> Spelling:
    return formula._provenance.spelling or shown_spelling(formula)


def shown_spelling(formula: Formula) -> Spelling:
    """What a program must understand to read this very formula."""
    weights = formula.weights.values()
    is_complex = formula._provenance.says_complex or has_complex(weights)
    parts: Any = (x for w in weights for x in (w.real, w.imag)) if is_complex else weights
    return Spelling(
        x_lines=bool(len(formula.xors)),
        needs_projection=formula.projection is not None,
        needs_weight=_COMPLEX_WEIGHT if is_complex else _REAL_WEIGHT if weights else None,
        has_fractions=any(odd_part(below) > 1 for below in {x.denominator for x in parts}),
    )


def respelt(formula: Formula, **fields: str | bool | None) -> Formula:
    spelling = spelling_of(formula)._replace(**fields)  # type: ignore[arg-type]
    return changed(formula, spelling=spelling)


def _origins_of(formula: Formula, variables: Variables) -> Variables:
    origins = formula.origins[variables - 1]
    return np.sort(origins[origins > 0])


def weights_by_origin(formula: Formula) -> dict[int, Weight]:
    if formula._provenance.origins is None:
        return dict(formula.weights)
    literals = np.fromiter(formula.weights, np.int32, len(formula.weights))
    keys = (formula._provenance.origins[np.abs(literals) - 1] * np.sign(literals)).tolist()
    return {key: w for key, w in zip(keys, formula.weights.values(), strict=True) if key}
