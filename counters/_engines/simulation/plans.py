"""Chooses a formula's inputs and the order of their loops, by the estimated steps of each way."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from cnftools._circuits.orientation import COUNTED_INPUT, Circuit, oriented
from cnftools._formula.formula import Formula
from cnftools._formula.rows import Variables
from cnftools._formula.variables import mask_of, used_mask, variables_in
from cnftools._runtime.budget import Budget
from counters._engines.simulation.guessing import with_fewer_inputs
from counters._engines.simulation.linearise import linear_inputs
from counters._engines.simulation.loops import STEPS_A_NODE, Loops
from counters._engines.simulation.walk import LANE_INPUTS
from preprocess._xors.covered_xors import NARROW

MOST_INPUTS, _MOST_WITH_XORS = 48, 160  # elimination may take over the others
_FEW_INPUTS = 20  # trying them all is quicker than looking for fewer
_EXCESS = 3  # how many times too many inputs a first orientation may have
_SPARE_INPUTS = 6  # a way with so many more than the best may still win, by its early checks
_SPARED_BY_CHECKS = 13  # inputs, lanes included, beyond those that a budget's steps could try
_WORTH_PLANNING = 5  # how many times the steps so far a plan must cost, for another to be tried


def best_loops(
    formula: Formula,
    weights: Mapping[int, tuple[int, int]],
    precision: int,
    most_inputs: int | None,
    budget: Budget,
    searches: bool = False,
) -> Loops | None:
    """None if every way that the budget allows has too many inputs.

    The budget ends up spent if a larger one might have found a better way. If it `searches`,
    it takes further steps to find fewer inputs than the first orders have.
    """
    most_guessed = MOST_INPUTS if most_inputs is None else most_inputs
    most = max(most_guessed, _MOST_WITH_XORS * bool(formula.xors))
    ways = []
    for circuit, is_plain in _circuits(formula, most, budget):
        ways.append((circuit, list[int]()))
        if len(circuit.inputs()) <= _FEW_INPUTS:
            break
        if formula.xors and is_plain and (unknowns := linear_inputs(circuit, set(weights))):
            ways.append((circuit, unknowns))
    best, fewest, is_cramped = None, math.inf, False
    if searches and ways:
        circuit = min((way[0] for way in ways), key=lambda circuit: len(circuit.inputs()))
        better, steps = with_fewer_inputs(formula, circuit, budget.limit // 2)
        ways += [(better, [])] * (better is not circuit)
        budget.spent, budget.limit = budget.spent + steps, budget.limit + steps
    for circuit, unknowns in sorted(ways, key=lambda way: _guessed(*way)):
        if len(circuit.inputs()) - len(unknowns) > most_guessed:
            continue
        is_hopeless = _guessed(circuit, unknowns) > budget.limit.bit_length() + _SPARED_BY_CHECKS
        cost = STEPS_A_NODE * len(circuit.checked_xors) * len(unknowns) ** 2
        if cost > budget.limit or (is_hopeless and most_inputs is None):
            is_cramped = True
            continue
        fewest = min(fewest, _guessed(circuit, unknowns))
        if _guessed(circuit, unknowns) > fewest + _SPARE_INPUTS:
            break
        for lanes, outer in _nestings(circuit, unknowns):
            if best and (best.steps < _WORTH_PLANNING * budget.spent or budget.is_spent()):
                break
            loops = Loops(circuit, lanes, outer, unknowns, weights, precision, budget)
            best = best if best and best.steps <= loops.steps else loops
    budget.limit *= not is_cramped
    return best


def _guessed(circuit: Circuit, unknowns: list[int]) -> float:
    """The inputs that loops run over, and as many more as would cost what elimination does."""
    return len(circuit.inputs()) - len(unknowns) + 2 * math.log2(1 + len(unknowns))


def _nestings(circuit: Circuit, unknowns: list[int]) -> Iterator[tuple[list[int], list[int]]]:
    """The first inputs as lanes keep the inner loop short; the last let checks cut more."""
    counted = circuit.variables[circuit.kinds == COUNTED_INPUT].tolist()
    guessed = [variable for variable in counted if variable not in unknowns]
    yield guessed[:LANE_INPUTS], guessed[LANE_INPUTS:]
    if len(guessed) > LANE_INPUTS:
        yield guessed[-LANE_INPUTS:], guessed[:-LANE_INPUTS]


def _circuits(formula: Formula, most_inputs: int, budget: Budget) -> Iterator[tuple[Circuit, bool]]:
    """Each with whether its gates all point as they were written, which linearising needs."""
    seen = set()
    for order in _orders(formula):
        for pivots in (False, True)[: 1 + bool(formula.xors)]:
            for circuit in _refinements(formula, order, most_inputs, budget, pivots):
                inputs = circuit.inputs()
                if len(inputs) <= most_inputs and inputs.tobytes() not in seen:
                    seen.add(inputs.tobytes())
                    yield circuit, not pivots


def _refinements(
    formula: Formula, order: Variables, most_inputs: int, budget: Budget, pivots: bool
) -> Iterator[Circuit]:
    """An output that was guessed too soon follows from the later inputs, if those go first."""
    previous = None
    for turn in range(3):
        circuit = oriented(formula, order, _EXCESS * most_inputs, budget, pivots=pivots)
        if not circuit or (turn == 1 and previous == len(circuit.inputs())):
            return
        yield circuit
        previous, order = len(circuit.inputs()), np.concatenate([circuit.inputs()[::-1], order])


def _orders(formula: Formula) -> Iterator[Variables]:
    """Encoders number inputs first, and inputs feed many gates. Long XORs can be read backwards."""
    variables = variables_in(used_mask(formula))
    yield variables
    frequencies = np.bincount(np.abs(formula.clauses.literals), minlength=formula.num_vars + 1)
    yield variables[np.argsort(-frequencies[variables], kind="stable")]
    long_xors = formula.xors.where(formula.xors.lengths() > NARROW)
    in_both = mask_of(formula.num_vars, long_xors.literals) & (frequencies > 0)
    if in_both.any():
        yield variables[np.argsort(~in_both[variables], kind="stable")]
