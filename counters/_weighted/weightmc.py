"""Estimates a count under weights that are not negative."""

import dataclasses
import decimal
import math
from fractions import Fraction

from cnftools._complex import are_chances
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula, changed, paired_weights, real_weights
from counters._hashing.estimate import estimate, spread_of
from counters._options import LEAST_EPSILON, Request
from counters._preparation import prepared
from counters._result import Count, Interrupted
from counters._solve import solve
from counters._weighted.gadgets import Reduction, with_gadgets
from preprocess._passes.renumber import renumber
from preprocess._presets.hashing import for_hashing
from preprocess._stages import support_size

MOST_TILT = 16
_WIDEST = 160  # variables to hash, with the gadgets' bits
_GADGETS_SHARE = 0.1  # of log(1 + ε)


def count_by_weighted_hashing(formula: Formula, request: Request) -> Count:
    if not are_chances(formula.weights.values()):
        raise BarbetError("the formula has negative or complex weights: use the exact method")
    reduction = reduced(prepared(formula, for_hashing, request), request.epsilon)
    if not reduction.factor:
        has_models = solve(formula) is not None
        return Count(
            value=0, exact=True, satisfiable=has_models, method=request.method, engine="cdcl"
        )
    result = estimate_reduced(reduction, request, is_weighted=bool(formula.weights))
    if result.value or not formula.weights:
        return result
    return dataclasses.replace(result, satisfiable=solve(formula) is not None)


def estimate_if_narrow(formula: Formula, request: Request) -> Count | None:
    """Of a preprocessed formula. No wider one of the competition's was estimated in time."""
    if support_size(formula) > _WIDEST or not formula.weights:
        return None
    try:
        reduction = reduced(formula, request.epsilon)
    except BarbetError:  # weights too far apart for a gadget
        return None
    if not reduction.factor or support_size(reduction.formula) > _WIDEST:
        return None
    result = estimate_reduced(reduction, request, is_weighted=True)
    return result if result.value else None  # whether it has a model would take a search too


def reduced(formula: Formula, epsilon: float) -> Reduction:
    """With a tilt of at most `MOST_TILT`: the product of each variable's ratio bounds it."""
    formula = renumber(formula)  # any weighted variable is then fixed to true, or constrained
    weights, factor = dict(real_weights(formula)), Fraction(1)
    for unit in formula.clauses.table(1)[:, 0].tolist():
        factor *= weights.pop(unit, 1)
        weights.pop(-unit, None)
    variables, formula = sorted(v for v in weights if v > 0), changed(formula, weights=weights)
    pairs = [sorted((weights[variable], weights[-variable])) for variable in variables]
    if not all(low and high <= MOST_TILT * low for low, high in pairs) or (
        sum(math.log(high / low) for low, high in pairs) > math.log(MOST_TILT)
    ):
        result = with_gadgets(formula, variables, (1 + epsilon) ** _GADGETS_SHARE - 1)
        return result._replace(factor=factor * result.factor)
    relative = {x: weight / max(weight, weights[-x]) for x, weight in weights.items()}
    factor *= math.prod(high for _, high in pairs)
    return Reduction(changed(formula, weights=paired_weights(relative)), factor, 0.0)


def estimate_reduced(reduction: Reduction, request: Request, *, is_weighted: bool) -> Count:
    formula, factor, error = reduction
    rest = max((1 + request.epsilon) / (1 + error) - 1, LEAST_EPSILON) if error else request.epsilon
    method = "weightmc" if formula.weights else "approx"
    core = dataclasses.replace(request, method=method, epsilon=rest)

    def labelled(result: Count) -> Count:
        is_exact = result.exact and not (error and result.value)
        epsilon = _rounded_up(result.epsilon + error + result.epsilon * error) * (not is_exact)
        return dataclasses.replace(result, method="weightmc", exact=is_exact, epsilon=epsilon)

    weight = factor if is_weighted else None
    try:
        return labelled(estimate(formula, core, weight=weight, spread=spread_of(request)))
    except Interrupted as stop:
        raise Interrupted(labelled(stop.count)) from None


def _rounded_up(epsilon: float) -> float:
    """To the six digits that are printed, once rid of the noise in its last bits."""
    return float(decimal.Context(6, decimal.ROUND_UP).create_decimal(f"{epsilon:.14g}"))
