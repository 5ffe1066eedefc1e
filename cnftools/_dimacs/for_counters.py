"""Keeps a formula's count, and avoids the forms on which other counters abort or go wrong."""

from fractions import Fraction

import numpy as np

from cnftools._complex import Complex, Weight, has_complex
from cnftools._formula.formula import Formula, changed, counted_variables, has_empty_clause
from cnftools._formula.rows import Rows
from cnftools._formula.variables import with_fresh_variables

_REAL_WEIGHT, _COMPLEX_WEIGHT = Fraction(1, 2), Complex(Fraction(0), Fraction(1))


def weighted_like(formula: Formula, original: Formula) -> Formula:
    """A counter is started for the original's weights, and passes may have left none of them."""
    is_complex = original._says_complex or has_complex(original.weights.values())
    if is_complex and not has_complex(formula.weights.values()):
        return _with_true_variable(formula, _COMPLEX_WEIGHT)
    if original.weights and not formula.weights:
        return _with_true_variable(formula, _REAL_WEIGHT)
    return formula


def projected_like(formula: Formula, original: Formula) -> Formula:
    if original.projection is None or formula.projection is not None:
        return formula
    return changed(formula, projection=counted_variables(formula))


def with_nothing_empty(formula: Formula) -> Formula:
    """sharpSAT-TD aborts on an empty clause, and several counters ignore an empty projection."""
    if not len(counted_variables(formula)):
        formula = _with_true_variable(formula)
    if has_empty_clause(formula):
        others = formula.clauses.where(formula.clauses.lengths() > 0)
        formula = changed(formula, clauses=others + Rows.of_table(np.array([[1], [-1]])))
    return formula


def _with_true_variable(formula: Formula, if_false: Weight | None = None) -> Formula:
    """It is never false, so that weight never counts."""
    formula = with_fresh_variables(formula, 1, counted=True)
    fresh, weights = formula.num_vars, dict(formula.weights)
    if if_false is not None:
        weights |= {fresh: Fraction(1), -fresh: if_false}
    clauses = formula.clauses + Rows.of([[fresh]])
    return changed(formula, clauses=clauses, weights=weights, xors_complete=None)
