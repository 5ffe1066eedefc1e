"""The methods `exact` and `auto`."""

from dataclasses import replace
from typing import Any

from cnftools._complex import are_chances
from cnftools._formula.formula import Formula, literal_count
from counters._options import Request
from counters._preparation import cheap_stages
from counters._result import Count
from counters._schedule import table
from counters._schedule.race import Race
from counters._schedule.rows import Lineup
from preprocess._passes.support import with_support
from preprocess._pipeline import is_preprocessed

_FEW_LEFT = 16  # variables after the sum over phases, which then needs no rival


def count_automatically(formula: Formula, request: Request) -> Count:
    if not are_chances(formula.weights.values()):
        return count_exactly(formula, request)
    unweighted = table.AUTO_MOSTLY_HIDDEN if table.is_mostly_hidden(formula) else table.AUTO
    result = _raced(table.weighted_auto() if formula.weights else unweighted, formula, request)
    return with_satisfiability(result, formula) if result.method == "weightmc" else result


def count_exactly(formula: Formula, request: Request) -> Count:
    checkpoint = _checkpoint_of(formula, request)
    if are_chances(formula.weights.values()):
        return _raced(table.EXACT, formula, request, checkpoint)
    reduction = request.preprocess and Race(table.PHASES, {"given": formula}, request).run()
    if not reduction:
        result = _raced(table.EXACT, formula, request, checkpoint)
        # A checkpoint may hold the formula with its phases summed out.
        return with_satisfiability(result, formula) if checkpoint else result
    if reduction.left <= _FEW_LEFT:
        result = _raced(table.EXACT, reduction.formula, request, checkpoint)
        result = replace(result, engine="phases")
    elif checkpoint or request.scheduler:
        smaller = min(formula, reduction.formula, key=literal_count)
        result = _raced(table.EXACT, smaller, request, checkpoint)
    else:
        result = _raced_beside(reduction.formula, formula, request)
    return with_satisfiability(result, formula)


def _raced_beside(summed: Formula, unsummed: Formula, request: Request) -> Count:
    """The two searches share the risk that is allowed."""
    options = request.exact
    halved = replace(options, cache_delta=max(options.cache_delta / 2, 1e-300))
    lineup = table.EXACT_BESIDE_UNSUMMED
    result = _raced(lineup, summed, replace(request, exact=halved), unsummed=unsummed)
    return replace(result, delta=2 * halved.cache_delta * (not options.exact_keys))


def _raced(
    lineup: Lineup, formula: Formula, request: Request, checkpoint: Any = None, **others: Formula
) -> Count:
    if request.preprocess and not is_preprocessed(formula):
        circuit, reduced = cheap_stages(formula)
        formulas = {"circuit": circuit, "reduced": reduced}
    else:
        formulas = {"circuit": formula, "reduced": formula}
    if not request.preprocess:
        if request.exact.support and not is_preprocessed(formula):
            formulas["reduced"] = with_support(formula, 1)
        formulas["narrowed"] = formulas["hashable"] = formulas["reduced"]
    if saved := checkpoint and checkpoint.saved_formula():
        formulas["narrowed"] = saved
    race = Race(lineup, formulas | others, request, checkpoint=checkpoint, helper_of=_handover)
    result: Count = race.run()
    if race.is_long and result.exact and not request.exact.exact_keys:
        # Who wins may depend on the jobs, and the answer must not.
        result = replace(result, delta=max(result.delta, request.exact.cache_delta))
    return replace(result, method="exact") if result.engine == "simulation" else result


def _handover(counter: Any) -> Any:
    from counters._schedule.handover import Handover  # which only a long search needs

    return Handover(counter)


def _checkpoint_of(formula: Formula, request: Request) -> Any:
    if request.checkpoint is None:
        return None
    from counters._engines.phases.reduction import summed
    from counters._engines.search.cubes.checkpoint import Checkpoint

    def without_phases() -> Formula | None:
        reduction = None if are_chances(formula.weights.values()) else summed(formula)
        return reduction.formula if reduction else None

    return Checkpoint(request.checkpoint, formula, request.rational, without_phases)


def with_satisfiability(result: Count, formula: Formula) -> Count:
    """What weighs 0 or cancels is no model of the formula that was counted, but one of this."""
    from counters._solve import has_model

    return replace(result, satisfiable=bool(result.value) or has_model(formula))
