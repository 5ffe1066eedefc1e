"""Looks for fewer inputs, as a guess-and-determine attack on a cipher does.

How many a circuit has depends on where guessing starts, and that on how the encoder numbered the
variables. So it starts all along the numbering, and then swaps other variables into the best set.
"""

import itertools

import numpy as np

from cnftools._circuits.orientation import Circuit, oriented
from cnftools._formula.formula import Formula
from cnftools._formula.rows import Variables
from cnftools._formula.variables import used_mask, variables_in
from cnftools._runtime.budget import Budget

_STARTS, _STEPS_A_TRY = 16, 20_000  # the second is for Python's part
_MOST_TO_SWAP = 60  # inputs: swaps gain too little on more
_IN_REACH, _MOST_STEPS = 40, 100_000_000  # each input less then saves seconds or minutes
_SEARCH_BITS = 6  # the search has a step for each 2^6 assignments, which take several to simulate
_PATIENCE = 800  # swaps with no gain


def with_fewer_inputs(formula: Formula, circuit: Circuit, steps: int) -> tuple[Circuit, int]:
    """Also the steps taken: a part of a simulation's, or `steps` if that is out of reach."""
    variables, best, budget = variables_in(used_mask(formula)), circuit, Budget()
    if not len(variables):
        return circuit, 0

    def is_over() -> bool:
        inputs = len(best.inputs())
        most = 2**inputs >> _SEARCH_BITS if inputs <= _IN_REACH else steps
        return budget.is_spent() or budget.spent > min(most, _MOST_STEPS)

    def starting_with(first: Variables) -> Circuit | None:
        budget.spent += _STEPS_A_TRY
        order, most = np.concatenate([first, variables]), 3 * len(best.inputs())
        return oriented(formula, order, most, budget, pivots=bool(formula.xors))

    def better(other: Circuit | None) -> Circuit:
        return other if other and len(other.inputs()) <= len(best.inputs()) else best

    uses = np.bincount(np.abs(formula.clauses.literals), minlength=formula.num_vars + 1)[variables]
    busy = variables[uses >= np.median(uses)]
    for start, order in itertools.product(range(_STARTS), (busy, busy[::-1])):
        if not is_over() and (found := starting_with(np.roll(order, start * len(busy) // _STARTS))):
            best = better(starting_with(found.inputs()[::-1]))
    random, in_vain = np.random.default_rng(0), 0
    while len(best.inputs()) <= _MOST_TO_SWAP and in_vain < _PATIENCE and not is_over():
        inputs = best.inputs()
        best = better(
            starting_with(np.append(random.choice(variables), random.permutation(inputs)))
        )
        in_vain = in_vain + 1 if len(best.inputs()) == len(inputs) else 0
    return best, budget.spent
