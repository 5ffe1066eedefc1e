"""Replaces a formula by its count, if the counted variables are few and can be listed soon."""

import math
from fractions import Fraction

from cnftools._complex import bit_size
from cnftools._formula.factors import times_integer, times_weights
from cnftools._formula.formula import Formula, changed, kept_variables, literal_count
from cnftools._formula.journal import noting_all_gone
from cnftools._formula.products import LONGEST_FACTOR
from cnftools._formula.roles import DEFINED, HIDDEN, roles_of, unsatisfiable, with_roles
from cnftools._formula.rows import NO_ROWS
from cnftools._formula.standing import with_parts_folded
from cnftools._formula.variables import used_mask
from cnftools._listing.weighing import (
    STEPS_A_WEIGHT,
    Assignments,
    listed_variables,
    suits_listing,
    weight_of,
)
from cnftools._number_text import is_decimal
from cnftools._runtime.budget import Budget, scaled, seconds_left

# Branching can tell after a trial whether it will end, and so may have more steps than the solver.
_BRANCHING_STEPS, _CUBE_STEPS, _TRIAL = 300, 40, 1 / 16  # the first two are for each literal
_LONGEST_DECIMAL = 20_000  # bits; it is written as several short weights
_MANY_MODELS = 1000  # in a trial: the solver, which is slower at each, would not get to their end


def listed_away(formula: Formula, effort: float, jobs: int) -> Formula:
    # With other weights, a count of 0 would not mean that there is no model.
    is_positive = all(isinstance(w, Fraction) and w > 0 for w in formula.weights.values())
    if len(kept_variables(formula)) or not (is_positive and suits_listing(formula)):
        return formula
    tally, size = _Tally(formula), scaled(literal_count(formula), effort)
    if _by_branching(formula, tally, _BRANCHING_STEPS * size, jobs):
        return tally.in_place_of(formula)
    if tally.found < _MANY_MODELS and _by_cubes(
        formula, tally := _Tally(formula), _CUBE_STEPS * size
    ):
        return tally.in_place_of(formula)
    return formula


class _Tally:
    def __init__(self, formula: Formula) -> None:
        self.listed, self.found, self._total, self._scale = listed_variables(formula), 0, 0, 1
        self._pairs = {}
        for variable in set(self.listed.tolist()) & formula.weights.keys():
            true, false = (Fraction(formula.weights[x].real) for x in (variable, -variable))
            common = math.lcm(true.denominator, false.denominator)
            self._pairs[variable] = int(true * common), int(false * common)
            self._scale *= common

    def add(self, rows: Assignments) -> int:
        """Return the steps that it took."""
        self._total += weight_of(rows, self.listed, self._pairs)
        self.found += len(rows)
        return STEPS_A_WEIGHT * len(rows) * len(self._pairs)

    def in_place_of(self, formula: Formula) -> Formula:
        count = Fraction(self._total, self._scale)
        if not self.found:
            return unsatisfiable(formula)
        if bit_size(count) > (_LONGEST_DECIMAL if is_decimal(count) else LONGEST_FACTOR):
            return formula
        roles, is_used = roles_of(formula), used_mask(formula)
        roles[is_used | (roles == DEFINED)] = HIDDEN
        weights = {x: w for x, w in formula.weights.items() if not is_used[abs(x)]}
        rest = with_roles(changed(formula, clauses=NO_ROWS, xors=NO_ROWS, weights=weights), roles)
        rest = times_weights(rest, [count]) if formula.weights else times_integer(rest, self._total)
        return with_parts_folded(noting_all_gone(rest, formula))


def _by_branching(formula: Formula, tally: _Tally, steps: int, jobs: int) -> bool:
    """The further the estimate is beyond the steps, the sooner it gives up."""
    from cnftools._listing.image import in_bulk  # which most formulas never need

    branching = in_bulk(formula, tally.listed, jobs)
    while not (branching.is_done() or branching.has_given_up) and seconds_left() > 0:
        if branching.spent > _TRIAL * steps and branching.spent * branching.estimate() > steps**2:
            return False
        rows = branching.advance()
        branching.spent += tally.add(rows)
    return branching.is_done()


def _by_cubes(formula: Formula, tally: _Tally, steps: int) -> bool:
    from cnftools._listing.cubes import Cubes

    rows = (cubes := Cubes(formula, tally.listed)).advance(Budget(steps))
    if cubes.is_done:
        tally.add(rows)
    return cubes.is_done
