"""The methods that hash."""

from dataclasses import replace

from cnftools._complex import are_chances
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula, counted_variables, has_empty_clause
from counters._engines.hashing.hash import Hash
from counters._engines.hashing.parts import components, conjunction, without_free_variables
from counters._engines.hashing.rounds import cells_of
from counters._engines.hashing.scale import Scale
from counters._engines.hashing.weighted import reduced, request_and_scale
from counters._methods.exactly import with_satisfiability
from counters._options import ExactOptions, Request
from counters._preparation import prepared, refuse_weights
from counters._result import Count
from counters._schedule import table
from counters._schedule.race import Race
from preprocess._presets.hashing import for_hashing

_WITHOUT_RISK = ExactOptions(exact_keys=True, memory=1000)
# Hashing must search 2^k assignments for each model where one in 2^k is a model.
_WIDE, _SPARSE_BITS, _WIDEST_TO_SAMPLE = 100, 12, 2000
_MOST_PARTS = 2000
_SAMPLING_KEY = 1 << 31  # no round has this number, so the choice is independent of them


def count_by_hashing(formula: Formula, request: Request) -> Count:
    refuse_weights(formula)
    return _estimate(prepared(formula, for_hashing, request), request, Scale())


def count_by_weighted_hashing(formula: Formula, request: Request) -> Count:
    if not are_chances(formula.weights.values()):
        raise BarbetError("the formula has negative or complex weights: use the exact method")
    reduction = reduced(prepared(formula, for_hashing, request), request.epsilon)
    if reduction.factor:
        core, scale = request_and_scale(reduction, request, is_weighted=bool(formula.weights))
        result = _estimate(reduction.formula, core, scale)
    else:
        result = Count(value=0, exact=True, satisfiable=False, method="weightmc", engine="cdcl")
    return with_satisfiability(result, formula) if formula.weights else result


def _estimate(formula: Formula, request: Request, scale: Scale) -> Count:
    lineup, request = table.HASHING, replace(request, exact=_WITHOUT_RISK)
    if request.method == "approx":
        formula, free = without_free_variables(formula)
        hard, known = _hard_parts(formula, request)
        if not (hard and known):
            count = Count(value=known << free, exact=True, satisfiable=known > 0, engine="search")
            return scale.of(replace(count, method="approx"))
        formula, scale = conjunction([Formula(), *hard]), scale.times(known << free)
        if request.hashing.oracle != "cms":  # whose steps are not counted, so turns would vary
            lineup = table.APPROX
    result: Count = Race(lineup, {"hashable": formula}, request, scale=scale).run()
    return scale.of(replace(result, method="approx")) if result.method == "exact" else result


def _hard_parts(formula: Formula, request: Request) -> tuple[list[Formula], int]:
    """The components that need hashing, and the product of the others' counts."""
    if has_empty_clause(formula):
        return [], 0
    hard, product, on_one_core = [], 1, replace(request, jobs=1)
    for part in components(formula, _MOST_PARTS):
        count = Race(table.BRIEF_PART, {"hashable": part}, on_one_core).run()
        if not count and _is_wide_and_sparse(part, request):
            count = Race(table.LONG_PART, {"hashable": part}, on_one_core).run()
        if count:
            product *= int(count.value)
        else:
            hard.append(part)
    return hard, product


def _is_wide_and_sparse(part: Formula, request: Request) -> bool:
    width = len(counted_variables(part))
    if not _WIDE <= width <= _WIDEST_TO_SAMPLE:
        return width >= _WIDE
    sample = Hash(width, (request.seed, _SAMPLING_KEY)).prefix(width - _SPARSE_BITS)
    return not cells_of(part, request).count(sample, 1)
