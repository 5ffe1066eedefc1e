"""Adding, dropping and renumbering variables, with all that a formula says about them."""

import re
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from cnftools._errors import BarbetError
from cnftools._formula.bit_vectors import MISSING, TRUE, place_in_family
from cnftools._formula.formula import (
    Aliases,
    Formula,
    changed,
    declared_count,
    is_equivalent,
    with_rows,
)
from cnftools._formula.history import renumbering
from cnftools._formula.rows import Mask, RowBuffer, Rows, Variables
from cnftools._limits import MAX_VARIABLES

Item = TypeVar("Item")
ANY_NAME = "*"  # among the dropped names: not all of those are known


def mask_of(num_vars: int, *literal_arrays: Variables) -> Mask:
    """Indexed by variable, like every per-variable array: item 0 is unused."""
    mask = np.zeros(num_vars + 1, np.bool_)
    for literals in literal_arrays:
        mask[np.abs(literals)] = True
    return mask


def variables_in(mask: Mask) -> Variables:
    return (np.flatnonzero(mask[1:]) + 1).astype(np.int32)


def used_mask(formula: Formula) -> Mask:
    return mask_of(formula.num_vars, formula.clauses.literals, formula.xors.literals)


def with_fresh_variables(formula: Formula, count: int, *, counted: bool) -> Formula:
    """Declare more variables. Without a projection they are counted whatever `counted` says."""
    if not count:
        return formula
    total, projection = formula.num_vars + count, formula.projection
    if total > MAX_VARIABLES:
        raise BarbetError(f"the result would pass the limit of {MAX_VARIABLES:,} variables")
    if counted and projection is not None:
        projection = np.concatenate([projection, np.arange(formula.num_vars + 1, total + 1)])
    origins = np.concatenate([formula.origins, np.zeros(count, np.int32)])
    return changed(formula, num_vars=total, projection=projection, origins=origins)


def kept_mask(formula: Formula) -> Mask:
    return mask_of(formula.num_vars, formula._untouched)


def named_mask(formula: Formula) -> Mask:
    """The variables with a name of any kind, be it their negation's or a vector's."""
    literals = np.array([*formula.names, *(literal for literal, _ in formula._aliases)], np.int32)
    bits = formula._vectors.bits.literals
    named = mask_of(formula.num_vars, literals, bits[np.abs(bits) != TRUE])
    named[MISSING] = False
    return named


def helper_mask(formula: Formula) -> Mask:
    """Those past the declared. A file forgets which they were, but they are defined and unnamed."""
    mask = mask_of(formula.num_vars, formula._defined) & ~named_mask(formula) & ~kept_mask(formula)
    mask[declared_count(formula) + 1 :] = True
    return mask


def keeping(formula: Formula, variables: Variables) -> Formula:
    """These variables come first and are kept, and after them any that were kept before."""
    if not len(variables) and not len(formula._untouched):
        return formula
    formula = keeping_in_place(formula, variables)
    kept = formula._untouched
    if np.array_equal(kept, np.arange(1, len(kept) + 1)):
        return formula
    formula = _numbered_as(formula, np.concatenate([kept, variables_in(~kept_mask(formula))]))
    return with_rows(formula, RowBuffer.copying(formula.clauses), RowBuffer.copying(formula.xors))


def keeping_in_place(formula: Formula, variables: Variables) -> Formula:
    if len(variables) and not len(formula._untouched) and _may_lack_names(formula):
        formula = changed(formula, aliases=(*formula._aliases, (MISSING, ANY_NAME)))
    return changed(formula, untouched=_distinct(np.concatenate([variables, formula._untouched])))


def _may_lack_names(formula: Formula) -> bool:
    return bool(formula.names or formula._aliases) and not is_equivalent(formula)


def _distinct(variables: Variables) -> Variables:
    return variables[np.sort(np.unique(variables, return_index=True)[1])]


def restricted_to(formula: Formula, keep: Mask) -> Formula:
    """Number the flagged variables from 1, in order. The others must be in no constraint."""
    order = variables_in(keep)
    is_whole = len(order) == formula.num_vars
    return without_full_projection(formula if is_whole else _numbered_as(formula, order))


def _numbered_as(formula: Formula, order: Variables) -> Formula:
    numbers = np.zeros(formula.num_vars + 1, np.int32)
    numbers[order] = np.arange(1, len(order) + 1)

    def renumbered(literals: Variables) -> Any:
        return numbers[np.abs(literals)] * np.sign(literals)

    def moved(items: Mapping[int, Item]) -> dict[int, Item]:
        keys = renumbered(np.fromiter(items, np.int32, len(items))).tolist()
        return {key: item for key, item in zip(keys, items.values(), strict=True) if key}

    def remaining(variables: Variables) -> Any:
        return numbers[variables][numbers[variables] > 0]

    shown = formula.projection
    return changed(
        renumbering(formula, order),
        num_vars=len(order),
        clauses=Rows(renumbered(formula.clauses.literals), formula.clauses.offsets),
        xors=Rows(renumbered(formula.xors.literals), formula.xors.offsets),
        projection=None if shown is None else np.sort(remaining(shown)),
        weights=moved(formula.weights),
        names=moved(formula.names),
        aliases=_moved_aliases(formula, numbers),
        vectors=formula._vectors.renumbered(numbers),
        defined=np.sort(remaining(formula._defined)),
        untouched=remaining(formula._untouched),
        origins=formula.origins[order - 1],
        declared=None,
    )


def _moved_aliases(formula: Formula, numbers: Variables) -> Aliases:
    """A dropped name is remembered if it would now be read as a list, as `2 Trays` might.

    So is one of each family, lest what is left of that pass for the whole, and so are all beside
    kept variables, which a pattern may ask for.
    """
    named = [*formula.names.items(), *formula._aliases]
    left = {name for literal, name in named if numbers[abs(literal)]}

    parts = set(re.split("[ ,;]+", " ".join(left)))

    def reads_as_list(name: str) -> bool:
        words = [word.removeprefix("-") for word in re.split("[ ,;]+", name) if word]
        return all(word in parts or word.lstrip("+#").isdigit() for word in words)

    moved = [
        (number if literal > 0 else -number, name)
        for literal, name in formula._aliases
        if (number := int(numbers[abs(literal)]))
    ]
    dropped = [
        (MISSING, name)
        for literal, name in named
        if not numbers[abs(literal)] and (len(formula._untouched) or reads_as_list(name))
    ]
    stems = {name.partition("[")[0] for name in left if "]" in name}
    vectors = set(formula._vectors.names)  # these mark their own missing bits
    witnesses = {
        place[0]: (MISSING, name)
        for literal, name in (named if stems else ())
        if name.partition("[")[0] in stems and not numbers[abs(literal)]
        if (place := place_in_family(name)) and place[0] not in vectors
    }
    return (*moved, *dict.fromkeys([*dropped, *witnesses.values()]))


def without_full_projection(formula: Formula) -> Formula:
    if formula.projection is not None and len(formula.projection) == formula.num_vars:
        return changed(formula, projection=None)
    return formula
