"""Which questions a formula can answer for its original. Every answer passes through here.

A function returns the formula to put the question to, or refuses and names the way out.
"""

from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from cnftools._complex import Weight
from cnftools._errors import BarbetError
from cnftools._formula.formula import (
    NO_VARIABLES,
    Formula,
    changed,
    counted_variables,
    declared_count,
    paired_weights,
    written_count,
)
from cnftools._formula.provenance import COUNT, SAMPLES
from cnftools._formula.rows import Mask, Variables
from cnftools._formula.standing import (
    are_intact,
    mask_by_origin,
    original_weights,
    standing_of,
    stands_for,
)
from cnftools._formula.variables import (
    kept_mask,
    mask_of,
    named_mask,
    variables_in,
    without_full_projection,
)

REMEDY = "use the original file, or preprocess that with --keep"
_ONE = Fraction(1)


def check_intact(formula: Formula, variables: Variables, what: str = "") -> None:
    if formula._provenance.standing is None:
        return
    if len(lost := variables[~mask_of(formula.num_vars, formula.intact)[variables]]):
        name = formula.names.get(first := int(lost[0]))
        which = f"variable {first}" if name is None else repr(name)
        raise BarbetError(f"{what}passes may have removed or changed {which}: {REMEDY}")


def check_numbers(formula: Formula, variables: Variables, what: str = "") -> None:
    if len(moved := variables[_has_moved(formula, variables)]):
        raise BarbetError(
            f"{what}passes renumbered the variables, "
            f"and {moved[0]} is not the original's variable {moved[0]}: {REMEDY}"
        )


def _has_moved(formula: Formula, variables: Variables) -> Mask:
    """`--keep` gives its variables the numbers that the user asked for."""
    if formula._provenance.origins is None:
        return np.zeros(len(variables), np.bool_)
    origins = formula._provenance.origins[variables - 1]
    has_moved = (origins != variables) & ((origins > 0) | bool(formula._provenance.passes))
    return np.asarray(has_moved & ~kept_mask(formula)[variables])


def is_whole(formula: Formula) -> bool:
    """Whether all that the original counts is intact."""
    standing = formula._provenance.standing
    return standing is None or are_intact(formula, standing.counted)


def as_asked(formula: Formula, *, needs_factor: bool) -> Formula:
    """With the original's projection and weights again, if it is whole. Else much as it is."""
    standing = formula._provenance.standing
    if standing is not None and is_whole(formula) and not (needs_factor and standing.had_factor):
        is_counted = mask_by_origin(formula, standing.counted)
        restored = changed(
            formula,
            projection=variables_in(is_counted),
            weights=original_weights(formula, is_counted),
            defined=NO_VARIABLES,
            standing=standing._replace(stands_for=COUNT, had_factor=False, is_folded=False),
        )
        return without_full_projection(restored)
    if formula._provenance.origins is None:
        return formula
    # The variables that we made come last, and no answer lists those past the declared.
    last_own = int(np.flatnonzero(np.append(True, formula._provenance.origins > 0))[-1])
    return changed(formula, declared=min(last_own, declared_count(formula)))


def countable(formula: Formula) -> Formula:
    if stands_for(formula, COUNT):
        return formula
    if stands_for(formula := as_asked(formula, needs_factor=True), COUNT):
        return formula
    raise BarbetError(
        "this formula was preprocessed for a SAT solver, and stands only for satisfiability: "
        "use the original file, or --show variables that --keep kept"
    )


def unweighted(formula: Formula) -> Formula:
    """For the count that the original has without its weights."""
    standing = formula._provenance.standing
    if standing is not None and (standing.was_weighted or not standing.knows_original):
        if not is_whole(formula) or standing.had_factor:
            raise BarbetError(
                "passes kept the weighted count, and not the one without weights: "
                "use the original file, or preprocess that with --keep on all that is counted"
            )
        formula = as_asked(formula, needs_factor=True)
        formula = changed(formula, standing=standing_of(formula)._replace(weights={}))
    return changed(formula, weights={})


def reweighed(
    formula: Formula, new: Mapping[int, Weight], literals: Variables
) -> Mapping[int, Weight]:
    """The weights that stand for these new ones on some intact variables of the original."""
    if (standing := formula._provenance.standing) is None:
        return new
    old, result = original_weights(formula, mask_of(formula.num_vars, literals)), {}
    if standing.knows_original:
        is_known = mask_by_origin(formula, standing.counted)[np.abs(literals)].all()
    else:
        is_known = np.bool_(not standing.was_weighted)
    for literal in {*literals.tolist(), *(-literals).tolist()}:
        now, before = formula.weights.get(literal, _ONE), old.get(literal, _ONE)
        if not is_known or not (before or (is_whole(formula) and not standing.had_factor)):
            raise BarbetError("weights: passes may have moved the old ones: use the original file")
        result[literal] = new.get(literal, _ONE) * (now / before if before else _ONE)
    return paired_weights(result)


def listable(formula: Formula, *, for_extend: bool = True) -> Formula:
    """For samples and models. `for_extend` allows them in the numbers of a file made for that."""
    if for_extend and formula.stands_for == SAMPLES and not _lists_all(formula):
        return as_asked(formula, needs_factor=True)
    check_listing(formula := as_asked(formula, needs_factor=False), for_extend=False)
    return formula


def _lists_all(formula: Formula) -> bool:
    counted = variables_in(mask_by_origin(formula, standing_of(formula).counted))
    return is_whole(formula) and not _has_moved(formula, counted).any()


def check_listing(formula: Formula, *, for_extend: bool = True) -> None:
    """That the variables which this very formula lists are the original's."""
    if for_extend and formula.stands_for == SAMPLES:
        return
    listed, standing = listed_variables(formula), formula._provenance.standing
    if standing is not None and not (
        is_whole(formula) and np.array_equal(np.sort(formula.origins[listed - 1]), standing.counted)
    ):
        way = "preprocess that --for sample, and give the numbered lines to `barbet extend`"
        if formula.stands_for == SAMPLES:
            way = "give the numbered lines to `barbet extend`, which can write names"
        raise BarbetError(
            "passes removed or changed variables that the original's models have: "
            f"--show variables that --keep kept, use the original file, or {way}"
        )
    check_numbers(formula, listed)


def listed_variables(formula: Formula) -> Variables:
    counted = counted_variables(formula)
    return counted[counted <= declared_count(formula)]


def with_shares(formula: Formula) -> Variables:
    """Those whose share of this very formula's count can be given: all, or else the kept."""
    listed = listed_variables(countable(formula))
    if formula._provenance.standing is None and formula._provenance.origins is None:
        return listed
    standing = standing_of(formula)
    is_safe = mask_of(formula.num_vars, formula.intact)
    if standing.knows_original:
        is_safe &= mask_by_origin(formula, standing.counted)
    safe = listed[is_safe[listed] & ~_has_moved(formula, listed)]
    if standing.knows_original and len(safe) == len(standing.counted):
        return safe
    if not len(kept := safe[kept_mask(formula)[safe]]):
        raise BarbetError(f"passes removed, changed or renumbered some of the variables: {REMEDY}")
    return kept


def named_in_model(formula: Formula, chosen: Variables | None = None) -> Variables:
    """The variables that a model by name gives: the chosen, or all of the original's own."""
    if chosen is None:
        chosen = np.arange(1, written_count(formula) + 1, dtype=np.int32)
        if formula._provenance.passes:
            own = standing_of(formula).own
            if not are_intact(formula, own):
                raise BarbetError(
                    "passes removed or changed variables that the original's models have: --show "
                    "variables that --keep kept, or give the numbered model to `barbet extend`"
                )
            chosen = variables_in(mask_by_origin(formula, own))
    check_numbers(formula, chosen[~named_mask(formula)[chosen]])
    return chosen
