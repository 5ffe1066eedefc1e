"""Hands a formula to another counter, having counted for it what such counters get wrong."""

import dataclasses
from decimal import Decimal

from cnftools._errors import BarbetError
from cnftools._formula import Formula, counted_variables
from cnftools._variables import mask_of, restricted_to, used_mask
from cnftools._writer import in_dialect
from counters._exact.counter import count_exactly
from counters._exact.weights import rounded, times
from counters._packaged import count_with_package
from counters._program import count_with_program
from counters._result import Count
from counters._scaling import count_in_range
from counters._settings import External, Request
from preprocess._plain import plain
from preprocess._renumber import renumber


def count_externally(
    formula: Formula, original: Formula, external: External, request: Request
) -> Count:
    """Free and fixed variables stay with us, and so does a formula with nothing to count."""
    formula = renumber(_plain(formula, original) if external.to == "plain" else formula)
    is_long = formula.clauses.lengths() > 1
    handed_over = used_mask(formula._with(clauses=formula.clauses.where(is_long)))
    if not (handed_over & mask_of(formula.num_vars, counted_variables(formula))).any():
        return count_exactly(formula, request)
    kept = formula._with(clauses=formula.clauses.where(~is_long), xors=Formula().xors)
    factor = count_exactly(restricted_to(kept, ~handed_over), request).value
    core = restricted_to(formula._with(clauses=formula.clauses.where(is_long)), handed_over)
    counter = count_with_package if external.package else count_with_program

    def run(given: Formula) -> Count:
        return counter(in_dialect(given, "mcc"), external, request)

    if core.weights:
        result = count_in_range(core, run, lifts=bool(external.package))
    else:
        result = run(core)
        if result.value < 0 or result.value != int(result.value):
            raise BarbetError(f"the external counter answered {result.value}, which is no count")
    if not formula.weights:
        return dataclasses.replace(result, value=int(result.value) * int(factor))
    return dataclasses.replace(result, value=rounded(times(Decimal(result.value), Decimal(factor))))


def _plain(formula: Formula, original: Formula) -> Formula:
    """Passes may hide which variables are defined, but the original may have no projection."""
    try:
        return plain(formula)
    except BarbetError:
        if formula is original:
            raise
        return plain(original)
