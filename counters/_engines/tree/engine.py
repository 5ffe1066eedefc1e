"""The tree as an engine that counts."""

import functools
from typing import Any

from cnftools._formula.formula import Formula
from counters._engines.tree.attempts import Attempts
from counters._engines.tree.runs.attempt import Attempt
from counters._engines.tree.tables.values import Values
from counters._engines.tree.tables.weighing import Weighing
from counters._numbers.tally import ZERO, sum_of
from counters._options import Request
from counters._result import Count


class Counting(Attempts[Count]):
    def __init__(
        self,
        formula: Formula,
        request: Request,
        *,
        memory_share: float,
        is_shared: bool = True,
        **sizes: Any,
    ) -> None:
        """Its steps depend on the jobs only if it `is_shared` between those."""
        self._weighing = Weighing(formula, request.rational)
        memory, jobs = request.exact.memory * memory_share, request.jobs if is_shared else 1
        super().__init__(formula, self._weighing.is_weighed, memory, jobs, **sizes)

    def new_values(self) -> Values:
        return self._weighing.values

    def answer_of(self, attempt: Attempt) -> Count:
        weighing = self._weighing
        add = functools.partial(sum_of, may_round=weighing.may_round)
        return weighing.count(functools.reduce(add, map(weighing.tally, attempt.roots), ZERO))
