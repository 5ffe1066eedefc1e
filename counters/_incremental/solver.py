"""A live SAT solver with PySAT's calls, which takes names and XORs too."""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Any, NoReturn, Self

from cnftools._arguments import integer, members, real
from cnftools._errors import BarbetError
from cnftools._formula.bit_vectors import TRUE
from cnftools._formula.formula import Formula
from cnftools._runtime.budget import UNLIMITED
from counters._incremental.session import Session
from counters._incremental.vocabulary import Vocabulary

Literals = Iterable[int | str]
_PYSAT_KEYWORDS = {"name", "use_timer", "incr", "warm_start"}


class Solver:
    """Answers many questions on one growing formula, and keeps what it learns between them.

    It finds the XORs among the clauses, and reasons on them by Gauss-Jordan elimination. A literal
    is a number or one of the formula's names, and a number past the formula's is a new variable.
    A call that raises, be it at a time limit or on Ctrl-C, leaves the solver fit for the next.

    Args:
        formula: A `Formula` to start from. PySAT's name of a solver may stand here, and is ignored.
        bootstrap_with: Clauses to start from.
        ignored: PySAT's other keywords, such as `name`.
    Example:
        >>> solver = Solver(bootstrap_with=[[1, 2], [-2, 3]])
        >>> solver.add_xor([1, 3])
        >>> solver.solve(assumptions=[2]), solver.get_model()
        (True, [-1, 2, 3])
        >>> solver.solve(assumptions=[2, 4, 1]), solver.get_core()
        (False, [2, 1])
    """

    def __init__(
        self, formula: Formula | str | None = None, bootstrap_with: Any = None, **ignored: Any
    ) -> None:
        if unknown := {name for name, is_on in ignored.items() if is_on} - _PYSAT_KEYWORDS:
            raise TypeError(f"Solver got an unexpected keyword argument {min(unknown)!r}")
        if isinstance(bootstrap_with, Formula) and not isinstance(formula, Formula):
            formula, bootstrap_with = bootstrap_with, None
        if not isinstance(formula, Formula | str | None):
            raise BarbetError("Solver takes a Formula: give a list of clauses as bootstrap_with")
        self._words = Vocabulary(formula if isinstance(formula, Formula) else Formula())
        self._session = Session(self._words.constraints, self._words.num_vars)
        self._num_clauses, self._conflicts = len(self._words.constraints.clauses), UNLIMITED
        self._is_interrupted = self._is_interruptible = False
        self._status: bool | None = None
        self._core = list[Any]()
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def __reduce__(self) -> NoReturn:
        raise TypeError("a Solver cannot be copied or pickled")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.delete()

    def delete(self) -> None:
        """Does nothing: a solver is freed with its last reference."""

    def add_clause(self, clause: Literals, no_return: bool = True) -> bool | None:
        """One of the literals is true. Unless `no_return`, say whether propagation allows that."""
        return self.append_formula((clause,), no_return)

    def append_formula(self, formula: Iterable[Literals], no_return: bool = True) -> bool | None:
        """Add each clause of a list, or of one of PySAT's formulas."""
        if getattr(formula, "atmosts", None):
            raise BarbetError("for cardinality constraints, start from `from_pysat` of the formula")
        clauses = formula if type(formula) is tuple else members(formula, "the formula")
        for row in [self._words.row(clause, "a clause") for clause in clauses]:
            self._words.note_constraint(row)
            if TRUE not in row:
                self._session.clauses.extend([*filter((-TRUE).__ne__, row), 0])
            self._num_clauses += 1
        if no_return:
            return None
        self._allow(math.inf)
        self._status = None
        return self._session.ask([], True, self._words.num_vars, 0) is not False

    def add_xor(self, literals: Literals, odd: bool = True) -> None:
        """An odd number of the literals is true, or with `odd=False` an even number."""
        row = self._words.row(literals, "an XOR")
        odd = bool(odd) != (row.count(TRUE) % 2 == 1)
        if (row := [literal for literal in row if abs(literal) != TRUE]) or odd:
            self._words.note_constraint(row := row if odd else [-row[0], *row[1:]])
            self._session.xors.add(row)

    def solve(self, assumptions: Literals = (), *, time_limit: float | None = None) -> bool:
        """Whether there is a model with these literals, or a word's value or bound such as "K>5".

        At the time limit, in seconds, it raises `TimeoutError`.
        """
        self._allow(math.inf if time_limit is None else real(time_limit, "time_limit"))
        status = self._ask(assumptions, UNLIMITED >> 1)
        if status is None:
            raise TimeoutError("the time limit passed with no result")
        return status

    def solve_limited(
        self, assumptions: Literals = (), expect_interrupt: bool = False
    ) -> bool | None:
        """Like `solve`, but None at the `conf_budget`, or once another thread calls `interrupt`."""
        self._allow(math.inf)
        self._is_interruptible = True
        try:
            conflicts = 0 if self._is_interrupted else min(self._conflicts, UNLIMITED >> 1)
            return self._ask(assumptions, conflicts)
        finally:
            self._is_interruptible = False

    def conf_budget(self, budget: int = -1) -> None:
        """The conflicts that each `solve_limited` may take, or with 0 or -1 any number."""
        self._conflicts = UNLIMITED if (budget := integer(budget, "budget")) <= 0 else budget

    def interrupt(self) -> None:
        """Stop `solve_limited`, until `clear_interrupt`."""
        self._is_interrupted = True
        if self._is_interruptible:
            self._session.budget.limit = 0

    def clear_interrupt(self) -> None:
        self._is_interrupted = False

    def get_status(self) -> bool | None:
        """The last answer."""
        return self._status

    def get_model(self) -> list[int] | None:
        """A literal for each variable, if the last answer was True. It has been checked."""
        return self._session.model.tolist() if self._status else None

    def get_core(self) -> list[Any] | None:
        """Assumptions of the last call that have no model together, or None if it needed none."""
        return list(dict.fromkeys(self._core)) if self._status is False and self._core else None

    def enum_models(self, assumptions: Literals = ()) -> Iterator[list[int]]:
        """Each model in turn. As in PySAT, a clause then rules it out for good."""
        assumptions = list(assumptions) if isinstance(assumptions, Iterator) else assumptions
        while self.solve(assumptions):
            model = self._session.model.tolist()
            self._session.clauses.extend([*(-literal for literal in model), 0])
            yield model

    def set_phases(self, literals: Literals = ()) -> None:
        """Try these values first."""
        row = self._words.row(literals, "set_phases")
        self._session.prefer([literal for literal in row if abs(literal) != TRUE])

    def nof_vars(self) -> int:
        """The highest variable so far."""
        return self._words.num_vars

    def nof_clauses(self) -> int:
        """How many it was given."""
        return self._num_clauses

    def _allow(self, seconds: float) -> None:
        if math.isnan(seconds):
            raise BarbetError("time_limit should be a number, not nan")
        self._session.budget.renew(seconds)

    def _ask(self, assumptions: Literals, conflicts: int) -> bool | None:
        session = self._session
        literals, items = self._words.assumed(assumptions, session)
        self._status = None
        status = session.ask(literals, items is not literals, self._words.num_vars, conflicts)
        if status is False:
            self._core = list(itertools.compress(items, session.core[: len(items)].tolist()))
        self._status = status
        return status
