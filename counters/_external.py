"""Hands a formula to another counter, having counted for it what such counters get wrong."""

import dataclasses
import sys
from decimal import Decimal
from fractions import Fraction

from cnftools._errors import BarbetError
from cnftools._formula import Formula, counted_variables
from cnftools._variables import mask_of, restricted_to, used_mask
from cnftools._xor_clauses import xors_as_clauses
from counters._exact.counter import count_exactly
from counters._exact.weights import rounded, times
from counters._packaged import count_with_package
from counters._program import count_with_program
from counters._result import Count
from counters._settings import External, Request
from counters._solve import solve
from preprocess._renumber import renumber


def count_externally(formula: Formula, external: External, request: Request) -> Count:
    """Free and fixed variables stay with us, and so does a formula with nothing to count."""
    formula = renumber(formula)
    is_long = formula.clauses.lengths() > 1
    handed_over = used_mask(formula._with(clauses=formula.clauses.where(is_long)))
    if not (handed_over & mask_of(formula.num_vars, counted_variables(formula))).any():
        return count_exactly(formula, request)
    kept = formula._with(clauses=formula.clauses.where(~is_long), xors=Formula().xors)
    factor = count_exactly(restricted_to(kept, ~handed_over), request).value
    core = xors_as_clauses(
        restricted_to(formula._with(clauses=formula.clauses.where(is_long)), handed_over)
    )
    run = count_with_package if external.package else count_with_program
    result = run(core, external, request)
    value = Fraction(result.value)
    if core.weights:
        result = dataclasses.replace(result, satisfiable=bool(value) or solve(core) is not None)
        if (
            result.satisfiable
            and abs(value) < sys.float_info.min
            and (external.package or not value)
        ):
            _refuse_underflow(core)
    elif value.denominator != 1 or value < 0:
        raise BarbetError(f"the external counter answered {result.value}, which is no count")
    if not formula.weights:
        return dataclasses.replace(result, value=int(value) * int(factor))
    return dataclasses.replace(result, value=rounded(times(Decimal(result.value), Decimal(factor))))


def _refuse_underflow(formula: Formula) -> None:
    """With weights of both signs or of zero, 0 may well be right."""
    if min(formula.weights.values()) > 0:
        raise BarbetError("the weighted count is too small for the external counter's numbers")
