"""The preset for exact counters, which pay for a formula's width more than for its size.

It first eliminates only where a tree decomposition stays as narrow, and then tries without that
care. Whichever stage has the lowest estimate is the result.
"""

import math
from collections.abc import Callable

from cnftools._formula.formula import Formula
from cnftools._formula.variables import used_mask
from cnftools._runtime.budget import STEPS_A_SECOND
from preprocess._passes.eliminate import eliminate, eliminated
from preprocess._passes.factor import factor
from preprocess._passes.fold import fold
from preprocess._passes.prune import prune
from preprocess._passes.renumber import renumber
from preprocess._presets.circuit import finish, keep_phase_gates, reduce_circuit, tidy_circuit
from preprocess._presets.cost import Estimate, estimate
from preprocess._presets.searching import (
    clean_up,
    find_equal,
    find_equal_and_defined,
    is_too_large,
    rounds,
    search_in_parts,
    try_listing,
    with_hidden_xors,
)
from preprocess._presets.stages import Stages

_GROWTHS = (0, 4, 16)  # elimination's bound, raised each time the passes stall
_DEAR = 26  # an estimate of about a second
_WORTH_SEARCHING = 0.1  # of the estimated time of the count
_WORTH_GOING_ON = 1  # above the lowest estimate
_LEAST_FACTORED = 0.1  # of the clauses


def for_own_search(stages: Stages, *, lists: bool = False) -> None:
    """Barbet's counter reads `optshow` and has Gauss-Jordan elimination, so it needs no more.

    It `lists` for a program that would not do that itself.
    """
    _run(stages, folds=True, lists=lists)
    stages.run(factored, name="factor")


def for_circuit(stages: Stages) -> None:
    """With no `fold`, the variables that stay define those that go, so models correspond."""
    _run(stages, folds=False)


def _run(stages: Stages, *, folds: bool, lists: bool = False) -> None:
    if keep_phase_gates(stages):
        return
    stages.unless_done(tidy_circuit)
    stages.run(prune)
    if lists:
        try_listing(stages)
    if is_too_large(stages):
        reduce_circuit(stages)
        search_in_parts(stages)
    if not is_too_large(stages):
        _narrow(stages, cheapest := _Cheapest(stages))
        while not stages.is_done() and stages.credit.deepen(cheapest.steps_worth_searching):
            if lists:
                try_listing(stages)
            _narrow(stages, cheapest)
        if folds:
            cheapest.try_out(_folded, "fold")
    finish(stages)


class _Cheapest:
    """The stage with the lowest estimate so far, or the latest while all are hopeless."""

    def __init__(self, stages: Stages) -> None:
        self._stages = stages
        self._best = self._latest = stages.formula, estimate(stages.formula)

    @property
    def cost(self) -> float:
        return self._best[1].cost

    @property
    def steps_worth_searching(self) -> float:
        return _WORTH_SEARCHING * STEPS_A_SECOND * math.pow(2, self.cost - _DEAR)

    def consider(self) -> Estimate:
        if (formula := self._stages.formula) is not self._latest[0]:
            self._latest = formula, estimate(formula)
        if self._latest[1].cost <= self.cost or self._best[1].is_hopeless:
            self._best = self._latest
        return self._latest[1]

    def go_back(self) -> None:
        self.consider()
        self._latest = self._best
        self._stages.go_back_to(self._best[0])

    def try_out(self, function: Callable[[Formula], Formula], name: str) -> None:
        if not self._stages.is_done():
            self._stages.run(function, name=name)
            self.go_back()


def _narrow(stages: Stages, cheapest: _Cheapest) -> None:
    find_equal(stages)
    _eliminate_carefully(stages, cheapest, 0)
    for growth in _GROWTHS:
        for _ in rounds(stages):
            find_equal_and_defined(stages, is_deep=cheapest.consider().cost >= _DEAR)
            _eliminate_carefully(stages, cheapest, growth)
    for growth in _GROWTHS:
        if stages.is_done() or stages.credit.is_spent():
            break
        if cheapest.consider().cost > cheapest.cost + _WORTH_GOING_ON:
            break
        _eliminate_boldly(stages, growth)
    cheapest.go_back()
    cheapest.try_out(with_hidden_xors, "complete")


def _eliminate_carefully(stages: Stages, cheapest: _Cheapest, growth: int) -> None:
    now = cheapest.consider()
    stages.run(eliminated, growth, within=None if now.is_hopeless else now.tree, name="eliminate")
    clean_up(stages, sparsifies=True)


def _eliminate_boldly(stages: Stages, growth: int) -> None:
    """Resolvents that leave the tree may yet be subsumed, or suit another tree."""
    before = used_mask(stages.formula).sum()
    stages.run(eliminate, growth=growth)
    if used_mask(stages.formula).sum() < before:
        clean_up(stages, sparsifies=True)


def _folded(formula: Formula) -> Formula:
    return formula if (folded := fold(formula)) is formula else renumber(folded)


def factored(formula: Formula, *, even_if_hopeless: bool = False) -> Formula:
    result = factor(formula)
    if len(result.clauses) > (1 - _LEAST_FACTORED) * len(formula.clauses):
        return formula
    return result if even_if_hopeless or not estimate(result).is_hopeless else formula
