"""Complete recovery: the XORs that a formula implies are the equations of its models' affine hull.

Whatever holds in all the models seen is a candidate. The solver either proves it, or gives a
model that breaks it and so removes one dimension of candidates. Only proved XORs are kept.
"""

import numpy as np

from barbet._complete.null_space import NullSpace
from barbet._complete.prover import Prover
from barbet._complete.xor_span import XorSpan
from cnftools._budget import Budget
from cnftools._formula.formula import Formula
from cnftools._formula.rows import NO_ROWS, Rows, is_odd
from cnftools._formula.variables import mask_of, used_mask, variables_in

_FRUITLESS_MODELS = 3
_NEIGHBOURS = 16
_STEPS_IN_PYTHON = 1000


def implied_xors(formula: Formula, steps: int) -> tuple[Rows, bool]:
    """Independent implied XORs that span the given ones, and whether they span all.

    A row may be unsorted, a unit, or empty for an unsatisfiable formula.
    """
    span = XorSpan(formula.num_vars, Budget(steps))
    given = Rows.of_table(formula.clauses.table(1)) + formula.xors
    given = given.at(np.argsort(given.lengths(), kind="stable"))
    given = given.where(span.extend(given))
    variables = variables_in(
        used_mask(formula) & ~mask_of(formula.num_vars, formula.clauses.table(1)[:, 0])
    )
    prover = Prover(formula, variables, steps)
    satisfiable = prover.is_satisfiable()
    if not satisfiable:
        return given + (NO_ROWS if satisfiable is None else Rows.of([[]])), satisfiable is False
    search = _Search(prover, NullSpace(variables, prover.model, prover.budget), span)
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
    def __init__(self, prover: Prover, space: NullSpace, span: XorSpan) -> None:
        self.prover, self.space, self.span = prover, space, span
        self.found: list[list[int]] = []
        self.is_proved = np.zeros(len(space.has_row), np.bool_)

    def run(self) -> bool:
        """Constants go first: they are the cheapest to prove, and shorten all other proofs."""
        self._sample(64)
        for constants_only in True, False:
            for row in np.flatnonzero(self.space.has_row & ~self.is_proved).tolist():
                if not self._can_go_on():
                    return False
                self._settle(row, constants_only)
        return not (self.space.has_row & ~self.is_proved).any()

    def _can_go_on(self) -> bool:
        self.prover.budget.spent += _STEPS_IN_PYTHON
        return not self.prover.budget.is_spent() and not self.space.is_full()

    def _sample(self, most: int) -> None:
        """A model that nothing was asked of is cheaper than one that must break a long XOR."""
        fruitless = 0
        for _ in range(most):
            if fruitless == _FRUITLESS_MODELS or not self._can_go_on():
                return
            is_useful = self.prover.find_another_model() and self.space.shrink(self.prover.model)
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
                self.is_proved[row] = True
                space.note_proved(row)
            if holds is not False:
                return
            space.shrink(self.prover.model)
            if not constants_only:
                self._sample(len(self.is_proved))
