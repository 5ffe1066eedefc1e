"""Why a variable has left the formula: it is fixed, another stands for it, or it was eliminated."""

from typing import NamedTuple

import numpy as np

from barbet._reduced_xors import NEEDED_COUNTED, reduced_xors
from cnftools._budget import Budget
from cnftools._formula.formula import Formula
from cnftools._formula.rows import Rows, is_odd
from cnftools._formula.variables import mask_of, used_mask

_STEPS = 50_000_000
_FALSE = 0  # the variable that constants are equivalent to


class Rewritten(NamedTuple):
    variables: set[int]
    odd: bool
    causes: dict[str, list[int]]  # "units", "equivalences", "eliminated": the variables concerned

    def literals(self) -> list[int]:
        first, *rest = sorted(self.variables)
        return [first if self.odd else -first, *rest]


class StandIns:
    """Collects the units and equivalences proved at any stage, whichever tool then used them."""

    def __init__(self) -> None:
        self._parents: dict[int, tuple[int, bool]] = {}
        self._survivors: dict[int, tuple[int, bool]] = {}
        self._is_open: list[bool] = []

    def learn(self, xors: Rows, num_vars: int) -> None:
        xors = xors.where(xors.lengths() > 0)
        ranks = np.full(num_vars + 1, NEEDED_COUNTED, np.int8)
        facts = xors + reduced_xors(xors, ranks, ranks.copy(), Budget(_STEPS))[0]
        for fact in facts.where((facts.lengths() == 1) | (facts.lengths() == 2)):
            (left, flip), (right, other) = (self._root(abs(x)) for x in [*fact, _FALSE][:2])
            differ = is_odd(fact)
            if left != right:
                self._parents[max(left, right)] = min(left, right), differ ^ flip ^ other

    def look_at(self, formula: Formula) -> None:
        fixed = mask_of(formula.num_vars, formula.clauses.table(1)[:, 0])
        self._is_open = (used_mask(formula) & ~fixed).tolist()
        self._survivors = {}
        for variable in sorted({*self._parents, *(root for root, _ in self._parents.values())}):
            if variable < len(self._is_open) and self._is_open[variable]:
                root, flip = self._root(variable)
                self._survivors.setdefault(root, (variable, flip))

    def stand_in(self, variable: int) -> tuple[str, int, bool]:
        """A cause (empty if the variable is still there), the variable for it, and a negation."""
        if self._is_open[variable]:
            return "", variable, False
        root, flip = self._root(variable)
        if root == _FALSE:
            return "units", _FALSE, flip
        if root in self._survivors:
            survivor, other = self._survivors[root]
            return "equivalences", survivor, flip ^ other
        return "eliminated", root, flip

    def rewrite(self, xor: list[int]) -> Rewritten:
        variables: set[int] = set()
        causes: dict[str, list[int]] = {}
        odd = True
        for literal in xor:
            cause, variable, flip = self.stand_in(abs(literal))
            variables ^= {variable}
            odd ^= flip ^ (literal < 0)
            if cause:
                causes.setdefault(cause, []).append(abs(literal))
        return Rewritten(variables - {_FALSE}, odd, causes)

    def has_all(self, variables: set[int]) -> bool:
        return all(self._is_open[variable] for variable in variables)

    def _root(self, variable: int) -> tuple[int, bool]:
        root, flip = variable, False
        while root in self._parents:
            root, step = self._parents[root]
            flip ^= step
        if root != variable:
            self._parents[variable] = root, flip
        return root, flip
