"""The constraints of a live solver, and when its XORs get matrices.

No variable is ever eliminated, and all that is derived is implied, so any later clause or
assumption means what it says. Long XORs have a matrix from the start. Short ones, and those that
the clauses spell, get one once the search has had conflicts enough to pay for finding them.
"""

import contextlib
from array import array

import numpy as np

from cnftools._formula.formula import (
    NO_VARIABLES,
    Formula,
    assemble,
    changed,
    literal_count,
    with_rows,
)
from cnftools._formula.graphs import peeled, row_components
from cnftools._formula.rows import NO_ROWS, RowBuffer, RowList, Rows, Variables, tidy
from cnftools._formula.variables import mask_of
from cnftools._formula.xor_clauses import DEFAULT_CUT, xors_as_clauses
from cnftools._runtime.budget import UNLIMITED, Budget
from cnftools._sat import live
from cnftools._sat.loading import prefer_variables
from cnftools._sat.state import SATISFIABLE, UNKNOWN, grow_solver
from cnftools._sat.xor_plan import xor_plan
from counters._incremental.engines import list_models, one_of
from counters._solve import model_within
from preprocess._xors.covered_xors import covered_xors

_FIRST_CONFLICTS, _LITERALS_A_CONFLICT = 50, 200  # before the next look for XORs
_FIRST_LISTING, _FIRST_HELP, _LATER = 2000, 10_000, 4  # conflicts, and a factor on them
_SHORTEST_CHAIN = 8  # variables in the XOR that its pieces add up to
_LISTING_SHARE = 3  # of all steps so far, for each model


class Session:
    """Its methods take the user's numbers, unless they say `inner`."""

    def __init__(self, formula: Formula, own: int) -> None:
        """The formula's variables past its `own` are helpers, which the user cannot name."""
        self._live, self.budget = live.Live(inner=np.arange(own + 1)), Budget()
        self._live.next_listing, self._live.patience = _FIRST_LISTING, _FIRST_HELP
        self._solver, self._listed = self._live.solver, list[Variables]()
        self._listed_size = 0  # of the constraints that those models are of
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
        live.follow(self._live, self.inner(literals))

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
        while outcome == UNKNOWN and self._may_go_on():
            self._do_what_is_due(self._assumed[: len(assumed)])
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

    def _may_go_on(self) -> bool:
        has_conflicts = self._solver.schedule.conflicts < self._live.last_conflict
        return has_conflicts and not self.budget.is_spent()

    def _do_what_is_due(self, assumed: Variables) -> None:
        state, conflicts = self._live, self._solver.schedule.conflicts
        if conflicts >= state.next_look:
            self._look_for_xors()
        with contextlib.suppress(TimeoutError), self.budget.in_force():
            if conflicts >= state.next_listing:
                is_in_vain = max(len(state.digests), len(self._listed)) > live.MOST_MODELS
                state.next_listing = UNLIMITED if is_in_vain else _LATER * conflicts
                if not is_in_vain:
                    self._list_models()
            elif conflicts >= state.next_help:
                steps = self.budget.spent - state.first_step
                state.next_help += _LATER * (conflicts - state.next_help + state.patience)
                self._get_help(assumed, steps)

    def _formula(self) -> Formula:
        clauses, xors = (
            RowBuffer.copying(Rows(rows.literals.array(), rows.offsets.array()))
            for rows in (self._live.clauses, self._live.xors)
        )
        return with_rows(assemble(num_vars=self._solver.num_vars), clauses, xors)

    def _look_for_xors(self) -> None:
        found = _xors_worth_a_matrix(self._formula().clauses.distinct(), self._solver.num_vars)
        if len(found) > len(self._found):
            self._plan(self._long, found)
        else:
            self._patience *= 2
        self._live.next_look, self._searched_at = UNLIMITED, self._solver.schedule.conflicts

    def _list_models(self) -> None:
        formula = self._formula()
        if literal_count(formula) != self._listed_size:
            self._listed, self._listed_size = [], literal_count(formula)
        if list_models(formula, self._listed, _LISTING_SHARE * self.budget.spent):
            self._live.next_listing = UNLIMITED
            grow_solver(self._solver, formula.num_vars + len(self._listed))
            self._add_inner(one_of(self._listed, formula.num_vars + 1))

    def _get_help(self, assumed: Variables, steps: int) -> None:
        formula = self._formula()
        units = Rows.of_table(assumed[:, None].copy())
        model = model_within(changed(formula, clauses=formula.clauses + units), steps)
        if model is None:
            self._add_inner(Rows.of_table(-assumed[None]))
        else:
            live.follow(self._live, model)


def _xors_worth_a_matrix(clauses: Rows, num_vars: int) -> Rows:
    """Those that can cancel, and the pieces of long ones. A circuit's own gates only slow it."""
    xors, is_spelling = covered_xors(clauses, num_vars)
    is_link = ~mask_of(num_vars, clauses.where(~is_spelling).literals)
    is_link &= np.bincount(np.abs(xors.literals), minlength=num_vars + 1) == 2
    links = xors.with_literals(is_link[np.abs(xors.literals)])
    is_piece = links.lengths() > 0
    if is_piece.any():
        chains = row_components(links.where(is_piece), num_vars)[0]
        lengths = np.bincount(chains, xors.lengths()[is_piece] - 2) + 2
        is_piece[is_piece] = lengths[chains] >= _SHORTEST_CHAIN
    return xors.where(is_piece | (xors.lengths() > DEFAULT_CUT) | (peeled(xors, num_vars) == 0))
