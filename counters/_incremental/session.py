"""The constraints of a live solver, and when its XORs get matrices.

No variable is ever eliminated, and all that is derived is implied, so any later clause or
assumption means what it says. Long XORs have a matrix from the start. Short ones, and those that
the clauses spell, get one once the search has had conflicts enough to pay for finding them.
"""

from array import array

import numpy as np

from cnftools._formula.formula import NO_VARIABLES, Formula, assemble
from cnftools._formula.rows import NO_ROWS, RowBuffer, RowList, Rows, Variables, tidy
from cnftools._formula.xor_clauses import DEFAULT_CUT, xors_as_clauses
from cnftools._runtime.budget import UNLIMITED, Budget
from cnftools._sat import live
from cnftools._sat.loading import prefer_variables
from cnftools._sat.phases import set_phases
from cnftools._sat.state import SATISFIABLE, UNKNOWN, grow_solver
from cnftools._sat.xor_plan import xor_plan
from preprocess._xors.covered_xors import covered_xors

_FIRST_CONFLICTS, _LITERALS_A_CONFLICT = 50, 200  # before the next look for XORs


class Session:
    """Its methods take the user's numbers, unless they say `inner`."""

    def __init__(self, formula: Formula, own: int) -> None:
        """The formula's variables past its `own` are helpers, which the user cannot name."""
        self._live, self.budget = live.Live(inner=np.arange(own + 1)), Budget()
        self._solver = self._live.solver
        self._solver.budget = self.budget
        self.clauses, self.xors = array("i"), RowList()  # still to be taken in; 0 ends a clause
        self.model = self.core = self._assumed = NO_VARIABLES  # each question overwrites them
        self._unplanned, self._long, self._found = formula.xors, NO_ROWS, NO_ROWS
        self._searched_at, self._patience = 0, _FIRST_CONFLICTS  # of the last look for XORs
        self._is_fit = False  # or else the last question did not end as usual
        grow_solver(self._solver, formula.num_vars)
        used = np.union1d(np.abs(formula.clauses.literals), np.abs(formula.xors.literals))
        prefer_variables(self._solver, used.astype(np.int32))
        self._add_inner(formula.clauses)

    def inner(self, literals: "array[int] | list[int] | Variables") -> Variables:
        live.renumber(self._live, renumbered := np.array(literals, np.int32), len(literals))
        return renumbered

    def switch_for(self, clauses: Rows) -> int:
        """An inner variable that, when it is assumed, requires these."""
        switch = live.fresh_variable(self._live)
        literals = np.insert(self.inner(clauses.literals), clauses.offsets[1:], -switch)
        self._add_inner(Rows.of_lengths(literals, clauses.lengths() + 1))
        return switch

    def prefer(self, literals: list[int]) -> None:
        live.start_over(self._live)
        self._live.signs.release()
        set_phases(self._solver, self.inner(literals))

    def ask(
        self, assumed: list[int], are_inner: bool, num_vars: int, conflicts: int
    ) -> bool | None:
        """Whether there is a `model`, or else a `core`; None if the budget did not tell."""
        was_fit, self._is_fit, state = self._is_fit, False, self._live
        if not was_fit or self.clauses or len(self.xors):
            self._take_in(was_fit)
        if len(assumed) >= len(self._assumed) or num_vars != len(self.model):
            self._make_room(2 * len(assumed) + 1, num_vars)
        self._assumed[: len(assumed)] = assumed
        outcome = live.ask(state, len(assumed), are_inner, conflicts)
        while outcome == UNKNOWN and self._is_look_due():
            self._look_for_xors()
            outcome = live.go_on(state)
        self._is_fit = True
        return None if outcome == UNKNOWN else outcome == SATISFIABLE

    def _make_room(self, assumptions: int, num_vars: int) -> None:
        state, (assumed, core) = self._live, np.zeros((2, assumptions), np.int32)
        state.is_model_good = False
        state.assumed.borrow(assumed)
        state.core.borrow(core)
        state.model.borrow(model := np.zeros(num_vars, np.int32))
        self._assumed, self.core, self.model = assumed, core, model

    def _take_in(self, was_fit: bool) -> None:
        """Ctrl-C may have a part of this done twice, but none left out."""
        if not was_fit:
            live.start_over(self._live)
            self._assumed = NO_VARIABLES
        if len(self.clauses):
            self._append(self.inner(self.clauses))
            del self.clauses[:]
        if len(self.xors):
            rows = self.xors.rows()
            renumbered = RowBuffer.copying(Rows(self.inner(rows.literals), rows.offsets))
            units, xors = tidy(RowBuffer(), renumbered)
            self._add_inner(units)
            self._unplanned += xors
            self.xors = RowList()
        if len(xors := self._unplanned):
            live.append_xors(self._live, RowBuffer.reading(xors))
            self._add_as_clauses(xors.where(xors.lengths() <= DEFAULT_CUT))
            if len(long := xors.where(xors.lengths() > DEFAULT_CUT)):
                self._plan(self._long + long, self._found)
            self._unplanned = NO_ROWS

    def _add_inner(self, clauses: Rows) -> None:
        self._append(np.insert(clauses.literals, clauses.offsets[1:], 0))

    def _append(self, inner: Variables) -> None:
        live.append_clauses(self._live, inner)
        wait = self._patience + len(self._live.clauses.literals) // _LITERALS_A_CONFLICT
        self._live.next_look = self._searched_at + wait

    def _add_as_clauses(self, xors: Rows) -> None:
        blasted = xors_as_clauses(assemble(num_vars=self._solver.num_vars, xors=xors))
        grow_solver(self._solver, blasted.num_vars)
        self._add_inner(blasted.clauses)

    def _plan(self, long: Rows, found: Rows) -> None:
        """A long XOR that no matrix has room for becomes clauses for good."""
        xors = long + found
        fits = xor_plan(assemble(num_vars=self._solver.num_vars, xors=xors), False).in_matrix
        if not (stay := fits[: len(long)]).all() and len(found):
            return self._plan(long, NO_ROWS)
        self._add_as_clauses(long.where(~stay))
        matrices = self._solver.matrices
        matrices.xors, matrices.is_stale = RowBuffer.copying(xors.where(fits)), True
        self._long, self._found = long.where(stay), found
        return None

    def _is_look_due(self) -> bool:
        state, conflicts = self._live, self._solver.schedule.conflicts
        return state.next_look <= conflicts < state.last_conflict and not self.budget.is_spent()

    def _look_for_xors(self) -> None:
        held = self._live.clauses
        clauses = Rows(held.literals.array(), held.offsets.array())
        distinct = tidy(RowBuffer.copying(clauses), RowBuffer())[0].distinct()
        found = covered_xors(distinct, self._solver.num_vars)[0]
        if len(found) > len(self._found):
            self._plan(self._long, found)
        else:
            self._patience *= 2
        self._live.next_look, self._searched_at = UNLIMITED, self._solver.schedule.conflicts
