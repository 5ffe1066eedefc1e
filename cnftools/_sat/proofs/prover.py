"""Derives clauses from those that a checker holds, and streams the proof."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cnftools._formula.formula import assemble
from cnftools._formula.graphs import row_components
from cnftools._formula.rows import NO_ROWS, Mask, RowBuffer, Rows, Variables, tidy
from cnftools._formula.variables import mask_of, variables_in
from cnftools._formula.xor_clauses import xors_as_clauses
from cnftools._runtime.budget import UNLIMITED, Budget, check_time
from cnftools._sat.handover import export_learnts
from cnftools._sat.loading import prefer_variables
from cnftools._sat.oracles.cdcl import values_of
from cnftools._sat.proofs import search, settling
from cnftools._sat.proofs.lines import (
    ADDED,
    DELETED,
    Lines,
    enter_premises,
    find_numbers,
    write_rows,
)
from cnftools._sat.proofs.logbook import Logbook
from cnftools._sat.proofs.steps import DERIVED, FALSE, OPEN, Steps, take_steps
from cnftools._sat.proofs.sums import Sums, go_on_summing
from cnftools._sat.proofs.trees import Trees
from cnftools._sat.proofs.uses import Uses, mark_used
from cnftools._sat.proofs.xor_lines import XorLines
from cnftools._sat.state import SATISFIABLE, UNKNOWN, Solver, grow_solver

_LARGEST_MATRIX = 1 << 24  # rows times columns
_SPAN_STEPS = 600_000_000
_PLAIN_CONFLICTS = 30, 300  # for each clause, in the rounds before elimination joins in
_LATER_CONFLICTS = 3000, UNLIMITED >> 1
# Each XOR in a sum takes kilobytes of LRAT, and elimination on a dense system has cubically many.
_ROWS_TO_SUM = 2000
_TURN = 3_000_000
_ROWS_A_WRITE, _BYTES_A_WRITE = 100_000, 1 << 19


class Numbering(NamedTuple):
    """How an LRAT checker numbers the clauses that it starts with."""

    numbers: Variables  # by clause; negated if the checker's copy repeats a literal
    total: int  # with those that the prover is not given
    is_certificate: bool = False  # so none may be deleted, and the checker can add up XORs


class Prover:
    """With no `write`, it makes no text, and instead finds which clauses a refutation uses."""

    clauses: Rows  # that the proof holds, apart from lemmas
    _book: Logbook

    def __init__(
        self,
        clauses: Rows,
        num_vars: int,
        write: Callable[[bytes], object] | None,
        numbering: Numbering | None = None,
    ) -> None:
        """Fresh variables come after `num_vars`. The proof is LRAT if it has a `numbering`."""
        lines = Lines(is_silent=write is None, given_variables=num_vars, last_name=num_vars)
        if numbering:
            lines.has_hints, lines.last_number = True, numbering.total
            lines.last_premise = numbering.total * numbering.is_certificate
            numbers = np.ascontiguousarray(numbering.numbers, np.int32)
            enter_premises(lines, RowBuffer.reading(clauses), numbers)
        self._write, self._lines = write, lines
        self._rows_to_sum = _ROWS_TO_SUM if lines.last_premise else UNLIMITED
        trees = Trees(xors=XorLines(lines=lines), last_variable=num_vars, may_reuse=True)
        self._sums = Sums(trees=trees)
        self._knows_all_units, self._needs_matrices = True, False
        self._owed_steps = _TURN  # to search without matrices
        self._start(clauses)

    @property
    def last_variable(self) -> int:
        return self._sums.trees.last_variable

    @property
    def has_refuted(self) -> bool:
        return self._lines.is_finished

    def know(self, xors: Rows) -> None:
        """Take short XORs that the clauses, or shorter ones, already spell out."""
        xors = xors.where(xors.indices_in(self.xors) < 0).distinct()
        if self.has_refuted or not len(xors):
            return
        is_missing = self.clauses_of(xors).indices_in(self.clauses) < 0
        owners = np.repeat(np.arange(len(xors)), 1 << (xors.lengths() - 1))
        are_spelt = (np.bincount(owners[is_missing], minlength=len(xors)) == 0).astype(np.int8)
        first, rows = len(self.clauses) + len(self.xors), RowBuffer.reading(xors)
        taken = settling.insert_xors(self._book, rows, are_spelt, first, Budget(_SPAN_STEPS))
        self.xors += xors.where(np.arange(len(xors)) < taken)
        self._settle()

    def reserve(self, num_vars: int) -> None:
        """Its own fresh variables will come after these."""
        self._sums.trees.last_variable = max(num_vars, self.last_variable)
        self._store(NO_ROWS)

    def derive(
        self,
        clauses: Rows,
        steps: int,
        witnesses: Variables | None = None,
        *,
        is_chain: bool = False,
        on_failure: Callable[[], None] = lambda: None,
    ) -> bool:
        """Bring them into the proof in this order, and return whether all are in it now.

        A clause with a witness other than 0 is added by resolution on that variable, which must be
        reserved. If brief searches fail, `on_failure` may `know` XORs, and elimination joins in.
        A chain is as in `Steps`.
        """
        if witnesses is None or not witnesses.any():
            clauses = clauses.where(clauses.indices_in(self.clauses) < 0).distinct()
            witnesses = np.zeros(len(clauses), np.int32)
        if self.has_refuted or not len(clauses):
            return True
        is_witness = mask_of(self.last_variable, witnesses)
        held = self.clauses.at(
            np.unique(self.clauses.owners()[is_witness[np.abs(self.clauses.literals)]])
        )
        task = Steps(
            rows=RowBuffer.reading(held + clauses),
            witnesses=np.pad(witnesses, (len(held), 0)),
            is_chain=is_chain,
            is_witness=is_witness,
        )
        task.outcomes.borrow(
            states := np.array([DERIVED, OPEN], np.int8).repeat([len(held), len(clauses)])
        )
        outcomes, before = states[len(held) :], self.clauses
        for limits in _PLAIN_CONFLICTS, _LATER_CONFLICTS:
            if OPEN in outcomes and FALSE not in outcomes and not self.has_refuted:
                if limits is _LATER_CONFLICTS:
                    on_failure()
                    self._use_matrices(True)
                self._take(task, limits, Budget(steps // 2))
                self.clauses = before + clauses.where(outcomes == DERIVED)
        self._use_matrices(False)
        return self.has_refuted or bool((outcomes == DERIVED).all())

    def numbers_of(self, clauses: Rows) -> Variables:
        """In an LRAT proof that holds them, or that ends with the empty clause in their place."""
        if self.has_refuted:
            return np.full(len(clauses), self._lines.last_number, np.int32)
        find_numbers(
            self._lines, RowBuffer.reading(clauses), numbers := np.zeros(len(clauses), np.int32)
        )
        return numbers

    def values(self, variables: Variables) -> Mask:
        """In the model that `refute` has met."""
        return values_of(self._book.solver, variables)

    def implies(self, xors: Rows) -> Mask:
        """Which of them are sums of known XORs and units."""
        are_implied = np.ones(len(xors), np.int8)
        if not self.has_refuted:
            settling.find_implied(self._book, RowBuffer.reading(xors), are_implied)
        return are_implied > 0

    def keep_only(self, clauses: Rows) -> None:
        """Delete all but these, which must be in the proof. It then knows no XOR."""
        if self.has_refuted:
            return
        self._find_hidden_units()
        self._knows_all_units = self._sums.trees.may_reuse
        search.delete_lemmas(self._book)
        is_kept = self.clauses.indices_in(clauses) >= 0
        self._write_rows(self.clauses.where(~is_kept), DELETED)
        self._start(self.clauses.where(is_kept))

    def go_on_with(self, clauses: Rows, sums: Rows) -> None:
        """In a certificate: search on these of its clauses, and on these sums of known XORs.

        So long XORs can be whole, with no links to branch on and far smaller matrices.
        """
        if not self.has_refuted:
            rows, numbers = RowBuffer.reading(sums), np.zeros(len(sums), np.int32)
            settling.state_sums(self._book, rows, numbers)
            self._start(clauses)
            settling.insert_stated(self._book, rows, numbers)
            self.xors, self._needs_matrices = sums, True
            self._use_matrices(True)

    def refute(self, steps: int = UNLIMITED) -> bool | None:
        """False if there is a model, and None once the steps are spent.

        A matrix's reasons are dear to prove and seldom needed, so matrices get half of the steps.
        """
        turn = UNLIMITED >> 1 if self._lines.is_silent else _TURN
        while not self.has_refuted and steps > 0:
            check_time()
            has_matrices = self._lines.is_silent or (self._owed_steps <= 0 < len(self.xors))
            budget = self._book.solver.budget = Budget()
            self._use_matrices(has_matrices)
            budget.limit, conflicts = budget.spent + turn, self._book.solver.schedule.conflicts
            while (outcome := search.refute(self._book)) == UNKNOWN and not budget.is_spent():
                self._flush()
            if outcome == SATISFIABLE:
                return False
            self._settle()
            if self._book.solver.schedule.conflicts == conflicts:
                turn = min(2 * turn, UNLIMITED >> 1)  # or the next would repeat this one's descent
            else:
                steps -= min(budget.spent, turn)
            owed = budget.spent if has_matrices else -budget.spent
            self._owed_steps = max(self._owed_steps + owed, 0)
        return self.has_refuted or None

    def short_lemmas(self, highest_glue: int) -> Rows:
        """The units and the best clauses that search has learnt."""
        lemmas = RowBuffer()
        export_learnts(self._book.solver, self.last_variable, highest_glue, lemmas)
        return tidy(lemmas, RowBuffer())[0]

    def used(self) -> tuple[Mask, Mask]:
        """After a refutation with no text: which of `clauses` and of `xors` it needs."""
        uses = self._book.uses
        is_used = np.zeros(len(self.clauses) + len(self.xors), np.int8)
        mark_used(uses, is_used, np.zeros(len(uses.steps.offsets) - 1, np.int8))
        return is_used[: len(self.clauses)] > 0, is_used[len(self.clauses) :] > 0

    def _start(self, clauses: Rows) -> None:
        self.clauses, self.xors, self._in_matrices = clauses, NO_ROWS, NO_ROWS
        solver = Solver(budget=Budget())
        self._book = Logbook(
            solver=solver, lines=self._lines, sums=self._sums, uses=Uses(is_on=self._write is None)
        )
        self._book.rows_to_sum = self._rows_to_sum
        fixed = self._lines.fixed.array().astype(np.int32)
        units = (np.arange(len(fixed)) * fixed)[fixed != 0]
        grow_solver(solver, self.last_variable)
        prefer_variables(solver, variables_in(mask_of(self.last_variable, clauses.literals)))
        self._store(clauses + Rows.of_table(units[:, None]))

    def _store(self, clauses: Rows) -> None:
        size = self.last_variable + 1
        grow_solver(self._book.solver, self.last_variable)
        for flags in self._lines.fixed, self._book.marks:
            flags.assign(np.pad(flags.array(), (0, size - len(flags))))
        settling.store_given(self._book, RowBuffer.reading(clauses))
        self._settle()

    def clauses_of(self, xors: Rows) -> Rows:
        formula = assemble(num_vars=self.last_variable, xors=xors)
        return xors_as_clauses(formula, max(3, xors.lengths().max(initial=0))).clauses

    def _take(self, task: Steps, limits: tuple[int, ...], budget: Budget) -> None:
        """Each round gives the clauses that are still open more conflicts."""
        self._book.solver.budget = budget
        for task.conflicts in limits:
            task.at, task.is_blocked, goes_on = 0, False, True
            while goes_on:
                if not len(self._in_matrices):
                    self._find_hidden_units()
                goes_on = take_steps(self._book, task)
                self._settle()
            if not task.is_blocked or FALSE in task.outcomes.array():
                return

    def _find_hidden_units(self) -> None:
        """Once all that the checker may have fixed is known, fresh variables can be used again."""
        if not self._sums.trees.may_reuse and self._knows_all_units and self._fit_matrices().all():
            self._use_matrices(True)
            self._use_matrices(False)

    def _use_matrices(self, is_wanted: bool) -> None:
        is_wanted |= self._needs_matrices
        fits = self._fit_matrices() if is_wanted else np.zeros(len(self.xors), np.bool_)
        if (xors := self.xors.where(fits)) != self._in_matrices:
            matrices = self._book.solver.matrices
            matrices.xors, matrices.is_stale = RowBuffer.reading(xors), True
            self._in_matrices = xors
        self._book.has_all_matrices = is_wanted and bool(fits.all()) and self._knows_all_units
        self._settle()

    def _fit_matrices(self) -> Mask:
        """By XOR. Fixed variables connect nothing."""
        rows = self.xors.with_literals(self._lines.fixed.array()[np.abs(self.xors.literals)] == 0)
        fits: Mask = rows.lengths() == 0
        if not fits.all():
            of_rows, of_variables = row_components(rows.where(~fits), self.last_variable)
            bits = np.bincount(of_rows)[of_rows] * np.bincount(of_variables)[of_rows]
            fits[~fits] = bits <= _LARGEST_MATRIX
        return fits

    def _settle(self) -> None:
        if not self.has_refuted and not settling.settle(self._book):
            while go_on_summing(self._sums):
                self._flush()
                check_time()
            self._write_rows(Rows.of([[]]), ADDED)
        self._flush()

    def _write_rows(self, rows: Rows, is_deleted: bool) -> None:
        for start in range(0, len(rows), _ROWS_A_WRITE):
            part = rows.at(np.arange(start, min(start + _ROWS_A_WRITE, len(rows))))
            write_rows(self._lines, RowBuffer.reading(part), is_deleted)
            self._flush()

    def _flush(self) -> None:
        if self._write and len(self._lines.text):
            text = self._lines.text.take()
            for start in range(0, len(text), _BYTES_A_WRITE):  # packing does not let Ctrl-C in
                self._write(text[start : start + _BYTES_A_WRITE].tobytes())
