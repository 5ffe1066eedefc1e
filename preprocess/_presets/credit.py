"""Decides which searches run, and with how much effort.

They draw on one credit of steps, and what they gain is paid back into it. So a formula that
nothing helps comes back soon, and one that keeps shrinking is searched for as long as it does.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from cnftools._formula.formula import NO_VARIABLES, Formula
from cnftools._formula.rows import Variables
from cnftools._runtime.budget import scaled

_SMALL = 2000  # literals: below this, any pass is cheap enough to repeat
# A search's share of its full budget starts in proportion to the formula, and follows its gains.
_LEAST_FIRST_SHARE, _LITERALS_FOR_FULL_SHARE = 0.15, 20_000
_RAISE, _CUT = 3, 0.5
_LEAST_GAIN, _WORTH_A_RETRY = 0.01, 0.3  # shares of a size
_WORTH_ANY_COST = 0.05  # a gain in variables and support, after which a formula often collapses
_FIRST_CREDIT = 80_000_000
_REFUND = 250_000_000  # for dividing one of the sizes by e
_STEPS_A_LITERAL = 4  # to load and write back, which no budget counts
_DEEPER = 4


class Sizes(NamedTuple):
    literals: int
    variables: int
    support: int


class Finding(NamedTuple):
    apply: Callable[[Formula], Formula]
    model: Variables = NO_VARIABLES  # its literals, if the search met one

    @classmethod
    def of(cls, result: Formula) -> "Finding":
        """This one can be applied only to the very formula that was searched."""
        return cls(lambda _: result)


class Search(NamedTuple):
    name: str
    find: Callable[[Formula, float, Variables], Finding]  # from an effort, and literals to try
    first_share: float = 0
    is_steady: bool = False  # its share does not follow its gains


class Credit:
    def __init__(self, effort: float) -> None:
        self.effort, self.spare_steps = effort, 0  # the second are for `deepen`
        self._steps = self._granted = scaled(_FIRST_CREDIT, effort)
        self._shares: dict[str, float] = {}
        self._fruitless_at: dict[str, int] = {}

    def is_spent(self) -> bool:
        return self._steps <= 0

    def allows(self, search: Search, literals: int) -> bool:
        """Not if it did nothing for a formula of about this size."""
        failed_at = self._fruitless_at.get(search.name)
        if self.is_spent() or failed_at == literals:
            return False
        return failed_at is None or literals <= max(_SMALL, (1 - _WORTH_A_RETRY) * failed_at)

    def share_of(self, search: Search, literals: int) -> float:
        if search.is_steady:
            return search.first_share
        by_size = max(literals / _LITERALS_FOR_FULL_SHARE, _LEAST_FIRST_SHARE)
        return min(self._shares.get(search.name, search.first_share or by_size), 1)

    def book(self, search: Search, before: Sizes, after: Sizes, steps: int) -> bool:
        """Return whether it gained."""
        gains = [math.log((then + 1) / (now + 1)) for now, then in zip(after, before, strict=True)]
        cost = steps + _STEPS_A_LITERAL * before.literals
        refund = int(scaled(_REFUND, self.effort) * max(sum(gains), 0))
        self._steps += max(refund, cost * (sum(gains[1:]) >= _WORTH_ANY_COST)) - cost
        has_gained = max(gains) >= _LEAST_GAIN
        factor = _RAISE if has_gained else _CUT
        self._shares[search.name] = factor * self.share_of(search, before.literals)
        self._fruitless_at.pop(search.name, None)
        if not has_gained:
            self._fruitless_at[search.name] = before.literals
        return has_gained

    def deepen(self, most_steps: float) -> bool:
        """Start afresh with more effort and credit, if the spare steps and these allow it."""
        granted = _DEEPER * self._granted
        if not 0 < granted <= min(self.spare_steps, most_steps):
            return False
        self.spare_steps -= granted
        self._steps = self._granted = granted
        self.effort *= _DEEPER
        self._shares.clear()
        self._fruitless_at.clear()
        return True
