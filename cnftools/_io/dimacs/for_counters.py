"""Keeps a formula's count, and avoids the forms on which other counters abort or go wrong."""

import decimal
from fractions import Fraction

import numpy as np

from cnftools._complex import Complex, Weight, has_complex
from cnftools._formula.formula import (
    Formula,
    changed,
    counted_variables,
    has_empty_clause,
    passes_of,
)
from cnftools._formula.provenance import COUNT, Spelling
from cnftools._formula.rows import Rows
from cnftools._formula.short_weights import with_short_weights
from cnftools._formula.standing import spelling_of, stands_for
from cnftools._formula.variables import mask_of, used_mask, variables_in, with_fresh_variables
from cnftools._number_text import is_decimal

_ROUNDED_DIGITS = 30


def for_counters(formula: Formula) -> Formula:
    spelling = spelling_of(formula)
    formula = _with_removed_fixed(formula)
    if spelling.splits_weights:
        formula = with_short_weights(formula)
    if spelling.rounds:
        formula = changed(formula, weights=rounded_weights(formula))
    formula = with_nothing_empty(of_expected_kind(formula, spelling))
    return _with_free_tied(formula) if spelling.ties_free and passes_of(formula) else formula


def of_expected_kind(formula: Formula, spelling: Spelling) -> Formula:
    """A counter is started for the original's kind of count, of which passes may leave no sign."""
    weight, weights = spelling.needs_weight, formula.weights.values()
    if weight and not (has_complex(weights) if isinstance(weight, Complex) else weights):
        formula = _with_true_variable(formula, weight)
    if spelling.needs_projection and formula.projection is None:
        return changed(formula, projection=counted_variables(formula))
    return formula


def with_nothing_empty(formula: Formula) -> Formula:
    """sharpSAT-TD aborts on an empty clause, and several counters ignore an empty projection."""
    if not len(counted_variables(formula)):
        formula = _with_true_variable(formula)
    if has_empty_clause(formula):
        others = formula.clauses.where(formula.clauses.lengths() > 0)
        formula = changed(formula, clauses=others + Rows.of_table(np.array([[1], [-1]])))
    return formula


def _with_removed_fixed(formula: Formula) -> Formula:
    """A reader that knows no projection would count both values of each."""
    if formula.projection is None or not stands_for(formula, COUNT):
        return formula
    is_meant = mask_of(formula.num_vars, formula.projection, formula.intact, formula._untouched)
    removed = variables_in(~(used_mask(formula) | is_meant))
    return changed(formula, clauses=formula.clauses + Rows.of_table(-removed[:, None]))


def _with_free_tied(formula: Formula) -> Formula:
    """Unweighted and projected, TiDiDi loses their factor unless they are in some clause."""
    shown = formula.projection
    if shown is None or formula.weights or not len(free := shown[~used_mask(formula)[shown]]):
        return formula
    formula = _with_true_variable(formula)
    tie = Rows.of_table(np.append(free, formula.num_vars)[None])
    return changed(formula, clauses=formula.clauses + tie)


def rounded_weights(formula: Formula) -> dict[int, Weight]:
    return {literal: _rounded(weight) for literal, weight in formula.weights.items()}


def _rounded(weight: Weight) -> Weight:
    if isinstance(weight, Complex):
        return Complex(_rounded(weight.real), _rounded(weight.imag))
    if is_decimal(weight):
        return weight
    return Fraction(decimal.Context(_ROUNDED_DIGITS).divide(weight.numerator, weight.denominator))


def _with_true_variable(formula: Formula, if_false: Weight | None = None) -> Formula:
    """It is never false, so that weight never counts."""
    formula = with_fresh_variables(formula, 1, counted=True)
    fresh, weights = formula.num_vars, dict(formula.weights)
    if if_false is not None:
        weights |= {fresh: Fraction(1), -fresh: if_false}
    clauses = formula.clauses + Rows.of([[fresh]])
    return changed(formula, clauses=clauses, weights=weights, xors_complete=None)
