"""A small formula of each type, to find out what a program counts that does not say."""

import itertools
import math
from decimal import Decimal
from fractions import Fraction

from cnftools._formula.formula import Formula
from counters._result import Count

# Variables 7 and 8 can always be chosen, and often in several ways. The projected count is
# small enough for a hashing counter to list it.
_CLAUSES = [[1, 2, 3, 4, 5], [1, 2, 3, 4, -5], [-1, -2, -3, -4, -5], [6, 7, 8], [1, -7, -8]]
_VARIABLES, _SHOWN = 8, 6
_WEIGHTS = {1: Fraction(3, 10), -1: Fraction(19, 10)}  # some counters take their sum for 1
_TOLERANCE = 1e-4  # some print six digits


def trial_formula(kind: str) -> Formula:
    return Formula(
        _CLAUSES,
        projection=range(1, _SHOWN + 1) if "p" in kind else None,
        weights=_WEIGHTS if "w" in kind else {},
    )


def is_right_on_trial(answer: Count, kind: str) -> bool:
    assignments = itertools.product(*((v, -v) for v in range(1, _VARIABLES + 1)))
    models = (each for each in assignments if all(set(each) & set(row) for row in _CLAUSES))
    counted = {model[:_SHOWN] if "p" in kind else model for model in models}
    expected = sum(_WEIGHTS[model[0]] for model in counted) if "w" in kind else len(counted)
    return math.isclose(Decimal(answer.value), expected, rel_tol=_TOLERANCE)
