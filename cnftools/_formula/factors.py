"""Makes a constant factor part of a formula, so that nobody has to multiply by it."""

from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from cnftools._complex import Weight, bit_size
from cnftools._formula.formula import Formula, changed, counted_variables, declared_count
from cnftools._formula.history import Edits, Witnessed, editing
from cnftools._formula.products import multiplied
from cnftools._formula.rows import Mask, Rows
from cnftools._formula.variables import mask_of, with_fresh_variables

_LONGEST_PREFIX = 16
_LONGEST_WEIGHT = 20_000  # bits


def times_weights(formula: Formula, factors: Iterable[Weight]) -> Formula:
    """Multiply the count by means of a weighted unit, or several if one would be too long."""
    products: list[Weight] = [Fraction(1)]
    for factor in factors:
        if bit_size(products[-1]) > _LONGEST_WEIGHT:
            products.append(Fraction(1))
        products[-1] = multiplied(products[-1], factor)
    units = dict(enumerate((p for p in products if p != 1), formula.num_vars + 1))
    if not units:
        return formula
    # The false literal's weight never counts. Some counters want the pair to sum to 1.
    negations = {-unit: 1 - w if _is_chance(w) else Fraction(1) for unit, w in units.items()}
    clauses = Rows.of([unit] for unit in units)
    result = changed(
        with_fresh_variables(formula, len(units), counted=True),
        clauses=formula.clauses + clauses,
        weights={**formula.weights, **units, **negations},
    )
    return editing(result, Edits(added=Witnessed(clauses, clauses.literals)))


def _is_chance(weight: Weight) -> bool:
    return isinstance(weight, Fraction) and 0 < weight < 1


def times_integer(formula: Formula, factor: int) -> Formula:
    """Multiply the count by means of fresh variables that spell a number below `factor`."""
    if factor == 1:
        return formula
    if factor == 0:
        return changed(formula, clauses=formula.clauses + Rows.of([[]]))
    first, largest = formula.num_vars + 1, factor - 1
    width = largest.bit_length()
    fresh, clauses = first + width, []
    prefix: list[int] = []  # all true only if the bits so far are those of `largest`
    for variable, bit in enumerate(f"{largest:b}".rstrip("1"), first):
        if bit == "0":
            clauses.append([-literal for literal in sorted([*prefix, variable])])
            continue
        prefix.append(variable)
        if len(prefix) == _LONGEST_PREFIX:  # name the conjunction, to stay linear in size
            clauses += [[literal, -fresh] for literal in prefix]
            clauses.append([*(-literal for literal in sorted(prefix)), fresh])
            prefix, fresh = [fresh], fresh + 1
    formula = with_fresh_variables(formula, fresh - first, counted=True)
    return changed(formula, clauses=formula.clauses + Rows.of(clauses))


def times(formula: Formula, factor: Weight) -> Formula:
    if isinstance(factor, Fraction) and factor.denominator == 1 and factor >= 0:
        return times_integer(formula, factor.numerator)
    return times_weights(formula, [factor])


def made_mask(formula: Formula) -> Mask:
    """The variables that a reader or a pass made."""
    is_made = np.append(False, formula.origins == 0)
    is_made[declared_count(formula) + 1 :] = True
    return is_made


def factor_mask(formula: Formula) -> Mask:
    """The counted variables that we made, and that no chain of open rows ties to any other."""
    mask: Mask = made_mask(formula) & mask_of(formula.num_vars, counted_variables(formula))
    if not mask.any():
        return mask
    clauses = formula.clauses
    is_true = np.isin(clauses.literals, clauses.table(1))
    rows = clauses.where(clauses.with_literals(is_true).lengths() == 0) + formula.xors
    while mask.any():
        variables, owners = np.abs(rows.literals), rows.owners()
        inside = np.bincount(owners[mask[variables]], minlength=len(rows))
        is_tied = (inside > 0) & (inside < rows.lengths())
        if not is_tied.any():
            break
        mask[variables[is_tied[owners]]] = False
        rows = rows.where((inside > 0) & ~is_tied)
    return mask
