"""Brings a count under weights that are not negative into a form that hashing takes."""

import dataclasses
import math
from fractions import Fraction

from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula, changed, paired_weights, real_weights
from counters._engines.hashing.engine import Hashing
from counters._engines.hashing.gadgets import Reduction, with_gadgets
from counters._engines.hashing.scale import Scale
from counters._options import LEAST_EPSILON, Request
from preprocess._passes.renumber import renumber
from preprocess._presets.stages import support_size

MOST_TILT = 16
_GADGETS_SHARE = 0.1  # of log(1 + ε)


def estimate_if_narrow(formula: Formula, request: Request, *, widest: int) -> Hashing | None:
    """`widest` is in variables to hash, with the gadgets' bits."""
    if support_size(formula) > widest or not formula.weights:
        return None
    try:
        reduction = reduced(formula, request.epsilon)
    except BarbetError:  # weights too far apart for a gadget
        return None
    if not reduction.factor or support_size(reduction.formula) > widest:
        return None
    request, scale = request_and_scale(reduction, request, is_weighted=True)
    return Hashing(reduction.formula, request, scale=scale)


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


def request_and_scale(
    reduction: Reduction, request: Request, *, is_weighted: bool
) -> tuple[Request, Scale]:
    """How to count the reduction's formula, and how to go from there."""
    formula, factor, error = reduction
    rest = max((1 + request.epsilon) / (1 + error) - 1, LEAST_EPSILON) if error else request.epsilon
    method = "weightmc" if formula.weights else "approx"
    scale = Scale(factor if is_weighted else 1, is_weighted, error)
    return dataclasses.replace(request, method=method, epsilon=rest), scale
