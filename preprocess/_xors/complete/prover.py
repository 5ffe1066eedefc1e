"""Asks whether a formula implies an XOR, of one solver after another until one answers.

The first keeps a matrix only for XORs that can cancel, since a circuit's XOR gates would slow each
of its many easy calls. The second has them all, and the last is pycryptosat if that is there.
"""

import numpy as np

from cnftools._formula.formula import NO_VARIABLES, Formula, assemble, literal_count, with_xors
from cnftools._formula.rows import Mask, Rows, Variables
from cnftools._formula.xor_clauses import DEFAULT_CUT, xors_as_clauses
from cnftools._sat.clauses import close_scope, open_scope
from cnftools._sat.loading import prefer_variables
from cnftools._sat.oracles.cdcl import Cdcl
from cnftools._sat.oracles.cryptominisat import oracle_for_hard_calls
from cnftools._sat.oracles.oracle import Oracle
from cnftools._sat.phases import randomise_phases
from cnftools._sat.search import settle
from preprocess._xors.linear import with_gate_xors_as_clauses

_CONFLICTS, _HARD_CONFLICTS, _FIRST_CONFLICTS = 5000, 50_000, 1_000_000
_STEPS_A_HARD_CALL, _HARD_STEPS_A_LITERAL = 50_000_000, 500
_FIRST_SHARE, _LEAST_FIRST_STEPS = 10, 50_000_000


class Prover:
    """`model` holds the values of `variables` after each call that found one.

    Each call decides the `inputs` first, since the rest of a model then follows by propagation.
    """

    def __init__(
        self, formula: Formula, variables: Variables, steps: int, inputs: Variables = NO_VARIABLES
    ) -> None:
        self._formula, self._variables, self._inputs = formula, variables, inputs
        self._quick = Cdcl(with_gate_xors_as_clauses(formula), steps)
        self._thorough: Cdcl | None = None
        self._proved: list[list[int]] = []
        self._whole_model = np.zeros(0, np.bool_)
        self.budget = self._quick.solver.budget
        self.model: Mask

    def is_satisfiable(self) -> bool | None:
        """Gets only a share of a large budget: where one model is that dear, many are hopeless."""
        limit = self.budget.limit
        self.budget.limit = min(limit, max(limit // _FIRST_SHARE, _LEAST_FIRST_STEPS))
        outcome = self._solve(self._quick, [], _FIRST_CONFLICTS)
        self.budget.limit = limit
        return outcome

    def find_another_model(self) -> bool:
        settle(self._quick.solver)
        randomise_phases(self._quick.solver)
        prefer_variables(self._quick.solver, self._inputs)
        return bool(self._solve(self._quick, [], _CONFLICTS))

    def implies(self, xor: list[int]) -> bool | None:
        """The formula must be satisfiable."""
        negation = [-xor[0], *xor[1:]]
        can_fail = self._solve_with(self._quick, negation)
        if can_fail is None and not self.budget.is_spent():
            can_fail = self._solve_with(self._thorough or self._load_thorough(), negation)
        if can_fail is None:
            can_fail = self._solve_hard(negation)
        if can_fail is False:
            self._proved.append(xor)
            for oracle in filter(None, [self._quick, self._thorough]):
                _add(oracle, xor)
        return None if can_fail is None else not can_fail

    def _load_thorough(self) -> Cdcl:
        self._thorough = Cdcl(with_xors(self._formula, self._formula.xors + Rows.of(self._proved)))
        self._thorough.solver.budget = self.budget
        return self._thorough

    def _solve(self, oracle: Oracle, assumptions: list[int], conflicts: int) -> bool | None:
        if outcome := oracle.solve(assumptions, conflicts):
            self._whole_model = oracle.values(
                np.arange(1, self._formula.num_vars + 1, dtype=np.int32)
            )
            self.model = self._whole_model[self._variables - 1]
        return outcome

    def _solve_with(self, oracle: Cdcl, xor: list[int]) -> bool | None:
        solver = oracle.solver
        settle(solver)
        oracle.start_from(self._whole_model)
        prefer_variables(solver, self._inputs)
        if len(xor) == 1:
            return self._solve(oracle, xor, _CONFLICTS)
        if len(xor) == 2:
            outcome = self._solve(oracle, [xor[0], -xor[1]], _CONFLICTS)
            if outcome is not False:
                return outcome
            return self._solve(oracle, [-xor[0], xor[1]], _CONFLICTS)
        open_scope(solver)
        _add(oracle, xor)
        outcome = self._solve(oracle, [], _CONFLICTS)
        close_scope(solver)
        return outcome

    def _solve_hard(self, xor: list[int]) -> bool | None:
        cost = _STEPS_A_HARD_CALL + _HARD_STEPS_A_LITERAL * literal_count(self._formula)
        if self.budget.spent + cost > self.budget.limit:
            return None
        self.budget.spent += cost
        formula = with_xors(self._formula, self._formula.xors + Rows.of([*self._proved, xor]))
        return self._solve(oracle_for_hard_calls(formula), [], _HARD_CONFLICTS)


def _add(oracle: Oracle, xor: list[int]) -> None:
    if len(xor) > DEFAULT_CUT:
        oracle.add_xors(Rows.of([xor]))
    else:
        oracle.add_clauses(xors_as_clauses(assemble(xors=Rows.of([xor]))).clauses)
