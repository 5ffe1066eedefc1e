"""pycryptosat behind the `Oracle` interface. Not every Python has that package."""

import contextlib
from array import array
from collections.abc import Iterable, Sequence
from importlib.util import find_spec
from typing import Any

import numpy as np

from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula
from cnftools._formula.rows import Mask, Rows, Variables, is_odd
from cnftools._runtime.budget import UNLIMITED, seconds_left
from cnftools._sat.oracles.cdcl import Cdcl
from cnftools._sat.oracles.oracle import Oracle


def check_installed() -> None:
    if not find_spec("pycryptosat"):
        raise BarbetError(
            "the oracle cms needs the package pycryptosat: run pip install pycryptosat, "
            "or use Python 3.13 or earlier if it has no wheel for yours"
        )


def oracle_for_hard_calls(formula: Formula) -> Oracle:
    """CryptoMiniSat inprocesses, and so proves more than our solver, which stands in for it."""
    return CryptoMiniSat(formula) if find_spec("pycryptosat") else Cdcl(formula)


class CryptoMiniSat:
    """In a child process, since pycryptosat takes over SIGINT, and writes to standard output."""

    def __init__(self, formula: Formula, **options: str) -> None:
        from cnftools._runtime.child import Child

        self._solver, self._options = Child("pycryptosat"), options
        self.start_over(formula)

    def start_over(self, formula: Formula) -> None:
        self._model: tuple[Any, ...] = ()
        with _until_time_is_up():
            self._solver.hold("Solver", options=self._options)
        if last := formula.num_vars:  # a model has only the variables up to the highest one named
            self._tell("add_clause", [[[last, -last]]])
        self.add_clauses(formula.clauses)
        self.add_xors(formula.xors)

    def _tell(self, method: str, calls: Iterable[Sequence[Any]]) -> None:
        with _until_time_is_up():
            self._solver.call_each(method, calls)

    def add_clauses(self, clauses: Rows) -> None:
        if not clauses.lengths().all():
            self._tell("add_clause", [[[]]])
        elif len(clauses):
            literals = np.insert(clauses.literals, clauses.offsets[1:], 0)
            self._tell("add_clauses", [[array("i", literals.tobytes())]])

    def add_xors(self, xors: Rows) -> None:
        calls = (([*map(abs, xor)], is_odd(xor)) for xor in xors)
        self._tell("add_xor_clause", calls)

    def solve(self, assumptions: Sequence[int] = (), conflicts: int = UNLIMITED) -> bool | None:
        """One call, since each starts its schedule of restarts and inprocessing afresh."""
        outcome, limit = None, {"confl_limit": conflicts} if conflicts < UNLIMITED else {}
        if conflicts > 0 and seconds_left() > 0:
            with _until_time_is_up():
                outcome, self._model = self._solver.call("solve", assumptions, **limit)
        return outcome

    def values(self, variables: Variables) -> Mask:
        return np.fromiter(map(self._model.__getitem__, variables.tolist()), np.bool_)


def _until_time_is_up() -> contextlib.AbstractContextManager[None]:
    """The child is then gone, and every later `solve` says None."""
    return contextlib.suppress(TimeoutError)
