"""Which of the literals that no sample has are in no model, as far as a brief search can prove."""

import numpy as np

from cnftools._formula.formula import changed
from cnftools._formula.literals import encode
from cnftools._formula.rows import Mask, Rows, Variables
from cnftools._kernels import Int8s, Int32s, entry
from cnftools._runtime.budget import Budget, check_time, exhausted
from cnftools._sat.loading import new_solver
from cnftools._sat.search import assume, retract, solve
from cnftools._sat.state import SATISFIABLE, UNKNOWN, Solver
from counters._compiled.scope import Scope

_STEPS, _CONFLICTS_A_LITERAL = 100_000_000, 10_000
_OPEN, _POSSIBLE, _IMPOSSIBLE = range(3)


def proved_impossible(scope: Scope, literals: Variables) -> Mask:
    """The literals are in the scope's numbers. A model that weighs 0 is none."""
    verdicts = np.full(len(literals), _OPEN, np.int8)
    if len(literals):
        units = Rows.of([-literal] for literal, weight in scope.weights.items() if not weight)
        solver = new_solver(changed(scope.formula, clauses=scope.formula.clauses + units))
        solver.budget = Budget(_STEPS)
        _try_each(solver, literals, verdicts)
        check_time()
    return np.asarray(verdicts == _IMPOSSIBLE)


@entry
def _try_each(s: Solver, literals: Int32s, verdicts: Int8s) -> None:
    """Once the steps are spent, what the solver has fixed still counts."""
    for at in range(len(literals)):
        retract(s, 0)
        if s.values[encode(literals[at])] < 0:
            verdicts[at] = _IMPOSSIBLE
        if verdicts[at] != _OPEN or exhausted(s.budget):
            continue
        assume(s, encode(literals[at]))
        outcome = solve(s, _CONFLICTS_A_LITERAL)
        if outcome == SATISFIABLE:
            s.budget.spent += len(literals) - at
            for later in range(at, len(literals)):
                if s.values[encode(literals[later])] > 0:
                    verdicts[later] = _POSSIBLE
        elif outcome != UNKNOWN:
            verdicts[at] = _IMPOSSIBLE
