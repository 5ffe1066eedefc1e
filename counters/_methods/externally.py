"""Hands a formula to another counter, having counted for it what such counters get wrong."""

import dataclasses
import warnings
from decimal import Decimal

from cnftools._complex import has_complex
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula, changed, counted_variables
from cnftools._formula.standing import shown_spelling
from cnftools._formula.variables import mask_of, restricted_to, used_mask
from cnftools._io.dimacs.dialects import in_dialect
from cnftools._io.dimacs.for_counters import of_expected_kind
from cnftools._runtime.program import UNENFORCED, is_unenforced
from counters._engines.search.counter import ExactCounter
from counters._external.package import count_with_package
from counters._external.program import count_with_program
from counters._external.scaling import count_in_range, in_decimals
from counters._numbers.weights import rounded, times
from counters._options import External, Request
from counters._preparation import prepared, refuse_weights
from counters._result import Count
from counters._solve import has_model
from preprocess._passes.renumber import renumber
from preprocess._pipeline import is_preprocessed
from preprocess._plain import plain
from preprocess._presets.table import PURPOSES


def count_externally(original: Formula, external: External, request: Request) -> Count:
    """Free and fixed variables stay with us, and so does a formula with nothing to count."""
    if has_complex(original.weights.values()):
        raise BarbetError("external counters get no complex weights: use the exact method")
    if is_unenforced(external.memory_limit):
        warnings.warn(UNENFORCED, stacklevel=1)
    original = changed(original, says_complex=False)
    formula = _prepared_for(original, external, request)
    # A command that counts the original may ignore a projection that only our passes made.
    is_plain = external.to == "plain" or (not external.package and original.projection is None)
    formula = renumber(_plain(formula, original) if is_plain else formula)
    is_long = formula.clauses.lengths() > 1
    handed_over = used_mask(changed(formula, clauses=formula.clauses.where(is_long)))
    if not (handed_over & mask_of(formula.num_vars, counted_variables(formula))).any():
        return _searched(formula, request)
    kept = changed(formula, clauses=formula.clauses.where(~is_long), xors=Formula().xors)
    factor = _searched(restricted_to(kept, ~handed_over), request).value
    core = restricted_to(changed(formula, clauses=formula.clauses.where(is_long)), handed_over)
    counter = count_with_package if external.package else count_with_program
    if not external.package:
        if core.weights:
            core, scale = in_decimals(core)
            factor = times(Decimal(factor), scale)
        # The command's options were chosen for the original's kind.
        expected = shown_spelling(original)
        is_projected = expected.needs_projection and not is_plain
        core = of_expected_kind(core, expected._replace(needs_projection=is_projected))

    def run(given: Formula) -> Count:
        return counter(in_dialect(given, "mcc"), external, request)

    if core.weights and external.package == "d4":  # whose numbers have any exponent
        result = run(core)
        result = dataclasses.replace(result, satisfiable=bool(result.value) or has_model(core))
    elif core.weights:
        result = count_in_range(core, run, has_model, lifts=bool(external.package))
    else:
        result = run(core)
        if result.value < 0 or result.value != int(result.value):
            raise BarbetError(f"the external counter answered {result.value}, which is no count")
    if not (formula.weights or core.weights):
        return dataclasses.replace(result, value=int(result.value) * int(factor))
    return dataclasses.replace(result, value=rounded(times(Decimal(result.value), Decimal(factor))))


def _searched(formula: Formula, request: Request) -> Count:
    result = ExactCounter(formula, request.exact, request.seed).run()
    assert result is not None  # only the clock can end a run with no limit on steps
    return result


def _prepared_for(original: Formula, external: External, request: Request) -> Formula:
    if external.package == "approxmc":
        refuse_weights(original)
        return prepared(original, PURPOSES["approx"].preset, request)
    if is_preprocessed(original):
        return original
    return prepared(original, PURPOSES[external.package or "exact"].preset, request)


def _plain(formula: Formula, original: Formula) -> Formula:
    """Passes may hide which variables are defined, but the original may have no projection."""
    try:
        return plain(formula)
    except BarbetError:
        if formula is original:
            raise
        return plain(original)
