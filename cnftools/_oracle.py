"""The SAT oracle that passes and counters ask, and pycryptosat as one."""

import signal
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np

from cnftools._budget import UNLIMITED, seconds_left
from cnftools._formula import Formula
from cnftools._rows import Mask, Rows, Variables

_CONFLICTS_A_SLICE = 2000  # between slices, Python sees signals and the clock


class Oracle(Protocol):
    def new_variable(self) -> int: ...

    def add_clauses(self, clauses: Rows) -> None: ...

    def add_xors(self, xors: Rows) -> None:
        """Each says that an odd number of its literals, of distinct variables, is true."""

    def solve(self, assumptions: Sequence[int] = (), conflicts: int = UNLIMITED) -> bool | None:
        """None if the conflicts or the time ran out first."""

    def values(self, variables: Variables) -> Mask:
        """Their values in the last model."""


class CryptoMiniSat:
    def __init__(self, formula: Formula, **options: str) -> None:
        import pycryptosat

        self._solver = pycryptosat.Solver(options=options)
        self._num_vars = formula.num_vars
        self._model: tuple[Any, ...] = ()
        self._declare_variables()
        self.add_clauses(formula.clauses)
        self.add_xors(formula.xors)

    def _declare_variables(self) -> None:
        if self._num_vars:
            self._solver.add_clause([self._num_vars, -self._num_vars])

    def new_variable(self) -> int:
        self._num_vars += 1
        self._declare_variables()
        return self._num_vars

    def add_clauses(self, clauses: Rows) -> None:
        if not clauses.lengths().all():
            self._solver.add_clause([])
        elif len(clauses):
            self._solver.add_clauses(np.insert(clauses.literals, clauses.offsets[1:], 0))

    def add_xors(self, xors: Rows) -> None:
        for xor in xors:
            odd = sum(literal < 0 for literal in xor) % 2 == 0
            self._solver.add_xor_clause([abs(literal) for literal in xor], odd)

    def solve(self, assumptions: Sequence[int] = (), conflicts: int = UNLIMITED) -> bool | None:
        while conflicts > 0 and seconds_left() > 0:
            allowed = min(conflicts, _CONFLICTS_A_SLICE)
            outcome, model = self._solve_slice(assumptions, allowed)
            if outcome is not None:
                self._model = model or self._model
                return bool(outcome)
            conflicts -= allowed
        return None

    def _solve_slice(self, assumptions: Sequence[int], conflicts: int) -> Any:
        # pycryptosat swallows a Ctrl-C that comes while it runs, so hold it back until then.
        held = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            return self._solver.solve(assumptions, confl_limit=conflicts)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, held)

    def values(self, variables: Variables) -> Mask:
        return np.fromiter(map(self._model.__getitem__, variables.tolist()), np.bool_)
