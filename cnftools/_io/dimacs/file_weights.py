"""What a file's weight lines mean: tools differ on the weights that a file leaves out."""

from collections.abc import Callable
from fractions import Fraction

from cnftools import _limits
from cnftools._complex import Weight, has_complex
from cnftools._formula.formula import negative_partners, paired_weights
from cnftools._formula.rows import Variables
from cnftools._io.dimacs.directives import WEIGHTED_KINDS, Directives
from cnftools._io.text.words import BadLineError

Weights = dict[int, Weight]
Doubt = Callable[[str], None]


def file_weights(
    said: Directives, num_vars: int, projection: Variables | None, doubt: Doubt, suspect: Doubt
) -> Weights:
    """Both literals' weights for each weighted variable, projected or not."""
    weights = dict(said.weights)
    if lone := [weight for literal, weight in weights.items() if -literal not in weights]:
        if has_complex(lone):
            suspect(
                "a literal has a complex weight, or two numbers for one, and its negation has "
                "none: give each literal a weight line of its own"
            )
        doubt(f"{len(lone)} variables have one weight w; the other literal gets 1 - w")
    if said.w_lines:
        is_cachet = said.header_kind not in WEIGHTED_KINDS
        given = _as_in_cachet(said.w_lines) if is_cachet else _as_in_2020(said, doubt)
        for literal, weight in given.items():
            if weights.setdefault(literal, weight) != weight:
                raise BadLineError(f"literal {literal} has two different weights")
        if is_cachet:
            is_pepin = said.header_kind == "dnf"  # whose default is beyond doubt
            weights |= _cachet_defaults(weights, num_vars, projection, None if is_pepin else doubt)
    if cause := negative_partners(weights):
        suspect(cause)
    return paired_weights(weights)


def _as_in_cachet(lines: Weights) -> Weights:
    if min(lines) < 0:  # weights by literal, where -1 is a weight like any other
        return lines
    unweighted = [variable for variable, weight in lines.items() if weight == -1]
    return lines | {sign * variable: Fraction(1) for variable in unweighted for sign in (1, -1)}


def _as_in_2020(said: Directives, doubt: Doubt) -> Weights:
    lines = said.w_lines
    missing = [-key for key in lines if -key not in lines and -key not in said.weights]
    if missing:
        doubt(
            f"{len(missing)} variables have one weight w; under `p {said.header_kind}` "
            "the other literal gets 1, but some tools take 1 - w"
        )
    return lines | dict.fromkeys(missing, Fraction(1))


def _cachet_defaults(
    weights: Weights, num_vars: int, projection: Variables | None, doubt: Doubt | None
) -> Weights:
    counted = range(1, num_vars + 1) if projection is None else projection.tolist()
    if len(counted) > _limits.MAX_CACHET_VARIABLES:
        limit = _limits.MAX_CACHET_VARIABLES
        raise BadLineError(f"with Cachet's `w` lines, the limit is {limit:,} variables")
    missing = [v for v in counted if v not in weights and -v not in weights]
    if missing and doubt:
        doubt(
            f"{len(missing)} variables have no `w` line and weigh 0.5 each way, "
            "as in Cachet; some tools take 1"
        )
    return dict.fromkeys(missing, Fraction(1, 2))
