"""Complete recovery: the XORs that a formula implies are the equations of its models' affine hull.

Whatever holds in all the models seen is a candidate. The solver either proves it, or gives a
model that breaks it and so removes one dimension of candidates. Only proved XORs are kept.
They are tried in the circuit's order, so that each proof can lean on those about its inputs.
"""

from typing import TYPE_CHECKING

import numpy as np

from cnftools._circuits.orientation import Circuit, oriented
from cnftools._formula.formula import NO_VARIABLES, Formula
from cnftools._formula.rows import NO_ROWS, Rows, Variables, is_odd
from cnftools._formula.variables import mask_of, used_mask, variables_in
from cnftools._gf2.xor_span import XorSpan
from cnftools._runtime.budget import Budget
from preprocess._xors.complete.merged_literals import with_merged_literals
from preprocess._xors.complete.null_space import NullSpace
from preprocess._xors.complete.prover import Prover

if TYPE_CHECKING:
    from preprocess._xors.complete.neighbours import Neighbours

_FRUITLESS_MODELS = 3
_NEIGHBOURS = 16
_STEPS_IN_PYTHON = 1000
_STEPS_TO_COMPILE, _STEPS_TO_IMPORT = 200, 3_000_000  # for each literal, and once
_MOST_INPUTS = 2000


def implied_xors(formula: Formula, steps: int) -> tuple[Rows, bool]:
    """Independent implied XORs that span the given ones, and whether they span all.

    A row may be unsorted, a unit, or empty for an unsatisfiable formula.
    """
    span = XorSpan(Budget(steps))
    given = Rows.of_table(formula.clauses.table(1)) + formula.xors
    formula = with_merged_literals(formula)
    given += Rows.of_table(formula.clauses.table(1))
    given = given.at(np.argsort(given.lengths(), kind="stable"))
    given = given.where(span.extend(given))
    variables, inputs = variables_in(used_mask(formula)), NO_VARIABLES
    if circuit := oriented(formula, variables, formula.num_vars, Budget(steps // 10), pivots=True):
        variables, inputs = circuit.variables, circuit.inputs()
    variables = variables[~mask_of(formula.num_vars, formula.clauses.table(1)[:, 0])[variables]]
    prover = Prover(formula, variables, steps, inputs)
    satisfiable = prover.is_satisfiable()
    if not satisfiable:
        return given + (NO_ROWS if satisfiable is None else Rows.of([[]])), satisfiable is False
    search = _Search(circuit, variables, prover, span)
    is_complete = search.run()
    return given + Rows.of(_shortened(search.found)), is_complete


def _shortened(xors: list[list[int]]) -> list[list[int]]:
    """Each XOR was made short with the earlier ones; now the later ones get their turn."""
    rows = [set(map(abs, xor)) for xor in xors]
    odd = [is_odd(xor) for xor in xors]
    later: dict[int, list[int]] = {}
    for index in reversed(range(len(rows))):
        row = rows[index]
        for other in sorted({other for v in row for other in later.get(v, [])[-_NEIGHBOURS:]}):
            if 2 * len(row & rows[other]) > len(rows[other]):
                row ^= rows[other]
                odd[index] ^= odd[other]
        for variable in row:
            later.setdefault(variable, []).append(index)
    return [
        [min(row) * (1 if one else -1), *row - {min(row)}]
        for row, one in zip(rows, odd, strict=True)
    ]


class _Search:
    def __init__(
        self, circuit: Circuit | None, variables: Variables, prover: Prover, span: XorSpan
    ) -> None:
        self.circuit, self.variables, self.prover, self.span = circuit, variables, prover, span
        self.space = NullSpace(variables, prover.model, prover.budget)
        self.found: list[list[int]] = []
        self._neighbours: Neighbours | None = None
        self._solved_for = self._simulated_for = self._simulation_steps = 0

    def run(self) -> bool:
        """Constants go first: they are the cheapest to prove, and shorten all other proofs."""
        self._sample(64)
        for constants_only in True, False:
            for row in self.space.open_rows():
                if not self._can_go_on():
                    return False
                self._settle(row, constants_only)
        return not self.space.open_rows()

    def _can_go_on(self) -> bool:
        self.prover.budget.spent += _STEPS_IN_PYTHON
        return not self.prover.budget.is_spent() and not self.space.is_full()

    def _is_worth_simulating(self) -> bool:
        """Once the solver has spent what compiling costs, and while it is the dearer source."""
        budget, circuit = self.prover.budget, self.circuit
        solver_steps = budget.spent - self._simulation_steps
        if circuit and not self._neighbours:
            cost = _STEPS_TO_COMPILE * len(circuit.clauses.literals) + _STEPS_TO_IMPORT
            if solver_steps > cost and len(circuit.inputs()) <= _MOST_INPUTS:
                from preprocess._xors.complete.neighbours import Neighbours

                self._neighbours = Neighbours(circuit, self.variables, budget)
                budget.spent += cost
        return self._simulation_steps * self._solved_for <= solver_steps * (self._simulated_for + 4)

    def _take_model(self) -> bool:
        """Return whether it was of use. Its neighbours follow, for as long as they are."""
        model, budget = self.prover.model, self.prover.budget
        broken = self.space.shrink(-model.astype(np.int64))
        self._solved_for += broken
        if self._is_worth_simulating() and self._neighbours:
            before = budget.spent
            for models in self._neighbours.near(model):
                self._simulated_for += (gained := self.space.shrink(models))
                if not gained or not self._can_go_on():
                    break
            self._simulation_steps += budget.spent - before
        return broken > 0

    def _sample(self, most: int) -> None:
        """A model that nothing was asked of is cheaper than one that must break a long XOR."""
        fruitless = 0
        for _ in range(most):
            if fruitless == _FRUITLESS_MODELS or not self._can_go_on():
                return
            is_useful = self.prover.find_another_model() and self._take_model()
            fruitless = 0 if is_useful else fruitless + 1

    def _settle(self, row: int, constants_only: bool) -> None:
        space = self.space
        while space.has_row[row] and self._can_go_on():
            if constants_only and not space.is_constant(row):
                return
            holds: bool | None = self.span.contains(
                Rows.of([space.candidate(row, shortened=False)])
            )[0]
            if not holds:
                xor = space.candidate(row, shortened=True)
                if holds := self.prover.implies(xor):
                    self.found.append(xor)
                    self.span.extend(Rows.of([xor]))
            if holds:
                space.note_proved(row)
            if holds is not False:
                return
            self._take_model()
            if not constants_only:
                self._sample(len(self.variables))
