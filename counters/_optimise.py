"""The best model, by asking again and again for a better one.

Each question goes to the whole of `solve`, with its passes and its engines. The step that is asked
for grows while it succeeds, so good models come early, and few of the dear refutations are needed.
"""

import collections
from collections.abc import Callable, Iterable, Mapping
from typing import Literal, NamedTuple

import numpy as np

from cnftools._arguments import integer, pairs
from cnftools._encoding.constraints import LinearList
from cnftools._encoding.network import Network, with_network
from cnftools._errors import BarbetError
from cnftools._formula.assumptions import literals_named, sum_named, with_clauses
from cnftools._formula.bit_vectors import TRUE
from cnftools._formula.bounds import bound_clauses
from cnftools._formula.formula import Formula, assemble, passes_of
from cnftools._formula.rows import NO_ROWS, Rows, Variables
from cnftools._runtime.budget import check_time

_GROWTH = 3


class Optimum(list[int]):
    """A model from `solve` with `minimize` or `maximize`: a list of literals.

    Attributes:
        value: What was optimised, in this model.
        is_best: Whether it is proved that no model has a better value.
    """

    def __init__(self, literals: Iterable[int], value: int, is_best: bool) -> None:
        super().__init__(literals)
        self.value, self.is_best = value, is_best


class Cost(NamedTuple):
    """What is minimised: the weights of the true literals. The value is `sign * (base + cost)`."""

    literals: list[int]
    weights: list[int]  # none negative
    base: int
    sign: int
    is_word: bool = False
    gates: Rows = NO_ROWS  # they define new variables, one for each product

    def of(self, model: Variables) -> int:
        terms = zip(self.literals, self.weights, strict=True)
        return sum(w for x, w in terms if x == TRUE or (x != -TRUE and model[abs(x) - 1] == x))

    def at_most(self, formula: Formula, bound: int) -> Formula:
        if self.is_word:
            return with_clauses(formula, Rows.of(bound_clauses(self.literals, "<=", bound)))
        linear, network = LinearList(), Network.over(formula.num_vars)
        linear.add(self.weights, self.literals, "<=", bound)
        linear.encode(network)
        return with_network(formula, network)


def cost_of(formula: Formula, wanted: Literal[True] | str | Mapping[int, int], sign: int) -> Cost:
    """With a sign of -1 it is to be maximised."""
    if wanted is True:
        from cnftools._io.opb.objective import objective_terms

        return _cost_of_sum(formula, objective_terms(formula), sign)
    what = "minimize" if sign > 0 else "maximize"
    if hasattr(wanted, "items"):
        weights = {x: integer(weight, "a weight") for x, weight in pairs(wanted, what)}
        literals_named(formula, list(weights), what)
        return _cost_of_sum(formula, [(weight, [x]) for x, weight in weights.items()], sign)
    if not isinstance(wanted, str):
        raise BarbetError(
            f"{what} takes names as one text, or a mapping from literals to their weights: "
            "a list could mean a word, or how many are true"
        )
    bits, is_word = sum_named(formula, wanted, what)
    if not is_word:
        terms = [(1, [] if bit == TRUE else [bit]) for bit in bits if bit != -TRUE]
        return _cost_of_sum(formula, terms, sign)
    powers = [1 << place for place in range(len(bits))]
    return Cost([sign * bit for bit in bits], powers, min(sign, 0) * sum(powers), sign, True)


def _cost_of_sum(formula: Formula, terms: list[tuple[int, list[int]]], sign: int) -> Cost:
    weights, gates, last = collections.Counter[int](), list[list[int]](), formula.num_vars
    for weight, factors in terms:
        if len(factors) > 1:
            last += 1
            gates += [[last, *(-x for x in factors)], *([-last, x] for x in factors)]
        weights[last if len(factors) > 1 else sum(factors)] += sign * weight
    base, objective = weights.pop(0, 0), formula._provenance.objective
    for group in objective.groups if objective and not passes_of(formula) else ():
        if all(literal in weights for literal in group):  # one of them is paid in any case
            base += (least := min(weights[literal] for literal in group))
            weights.subtract(dict.fromkeys(group, least))
    base += sum(min(weight, 0) for weight in weights.values())
    literals = [literal if weight > 0 else -literal for literal, weight in weights.items()]
    return Cost(literals, [*map(abs, weights.values())], base, sign, gates=Rows.of(gates))


def optimum(
    formula: Formula,
    cost: Cost,
    model_of: Callable[[Formula], Variables | None],
    on_model: Callable[[Optimum], object] | None,
) -> Optimum | None:
    """At the time limit, the best so far."""
    size = int(np.abs(cost.gates.literals).max(initial=formula.num_vars))
    bare = with_clauses(
        assemble(num_vars=size, clauses=formula.clauses, xors=formula.xors), cost.gates
    )
    model, least, step = model_of(bare), 0, 1
    if model is None:
        return None
    while True:
        if model is not None:
            most = cost.of(model)
            best = Optimum(
                model[: formula.num_vars].tolist(), cost.sign * (cost.base + most), False
            )
            if on_model:
                on_model(best)
        if least >= most:
            return Optimum(best, best.value, True)
        bound = most - min(step, (most - least + 1) // 2)
        try:
            check_time()
            model = model_of(cost.at_most(bare, bound))
        except TimeoutError:
            return best
        least, step = (bound + 1, 1) if model is None else (least, _GROWTH * step)
