"""Asks whether a formula implies an XOR: our solver first, and pycryptosat if that gives up."""

from cnftools._formula.formula import Formula, assemble, literal_count
from cnftools._formula.rows import Mask, Rows, Variables
from cnftools._formula.xor_clauses import DEFAULT_CUT, xors_as_clauses
from cnftools._sat.clauses import close_scope, open_scope
from cnftools._sat.oracles.cdcl import Cdcl
from cnftools._sat.oracles.cryptominisat import CryptoMiniSat
from cnftools._sat.oracles.oracle import Oracle
from cnftools._sat.search import randomise_phases, settle

_CONFLICTS, _HARD_CONFLICTS, _FIRST_CONFLICTS = 5000, 50_000, 1_000_000
_STEPS_A_HARD_CALL = 50_000_000


class Prover:
    """`model` holds the values of `variables` after each call that found one."""

    def __init__(self, formula: Formula, variables: Variables, steps: int) -> None:
        self._formula, self._variables = formula, variables
        self._oracle = Cdcl(formula, steps)
        self._proved: list[list[int]] = []
        self.budget = self._oracle.solver.budget
        self.model: Mask

    def is_satisfiable(self) -> bool | None:
        return self._solve(self._oracle, [], _FIRST_CONFLICTS)

    def find_another_model(self) -> bool:
        settle(self._oracle.solver)
        randomise_phases(self._oracle.solver)
        return bool(self._solve(self._oracle, [], _CONFLICTS))

    def implies(self, xor: list[int]) -> bool | None:
        """The formula must be satisfiable."""
        negation = [-xor[0], *xor[1:]]
        can_fail = self._solve_with(negation)
        if can_fail is None:
            can_fail = self._solve_hard(negation)
        if can_fail is False:
            self._proved.append(xor)
            self._add(xor)
        return None if can_fail is None else not can_fail

    def _solve(self, oracle: Oracle, assumptions: list[int], conflicts: int) -> bool | None:
        if outcome := oracle.solve(assumptions, conflicts):
            self.model = oracle.values(self._variables)
        return outcome

    def _add(self, xor: list[int]) -> None:
        if len(xor) > DEFAULT_CUT:
            self._oracle.add_xors(Rows.of([xor]))
        else:
            self._oracle.add_clauses(xors_as_clauses(assemble(xors=Rows.of([xor]))).clauses)

    def _solve_with(self, xor: list[int]) -> bool | None:
        solver = self._oracle.solver
        settle(solver)
        randomise_phases(solver)
        if len(xor) == 1:
            return self._solve(self._oracle, xor, _CONFLICTS)
        if len(xor) == 2:
            outcome = self._solve(self._oracle, [xor[0], -xor[1]], _CONFLICTS)
            if outcome is not False:
                return outcome
            return self._solve(self._oracle, [-xor[0], xor[1]], _CONFLICTS)
        open_scope(solver)
        self._add(xor)
        outcome = self._solve(self._oracle, [], _CONFLICTS)
        close_scope(solver)
        return outcome

    def _solve_hard(self, xor: list[int]) -> bool | None:
        cost = _STEPS_A_HARD_CALL + 100 * literal_count(self._formula)
        if self.budget.spent + cost > self.budget.limit:
            return None
        self.budget.spent += cost
        oracle = CryptoMiniSat(self._formula)
        oracle.add_xors(Rows.of([*self._proved, xor]))
        return self._solve(oracle, [], _HARD_CONFLICTS)
