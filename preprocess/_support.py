"""An independent support by Padoa's method.

Other variables define v if two copies of the formula that agree on them cannot differ on v. A
variable leaves the projection only on such a proof, so the result is sound whenever it stops.
"""

import numpy as np

from cnftools._budget import Budget
from cnftools._formula import Formula, assemble, formula_pass, literal_count
from cnftools._oracle import CryptoMiniSat
from cnftools._roles import COUNTED, DEFINED, roles_of, with_roles
from cnftools._rows import Rows, Variables
from cnftools._variables import used_mask, variables_in
from preprocess._subsume import subsume

_STEPS = 100_000_000


@formula_pass
def support(formula: Formula, *, conflicts: int = 1000) -> Formula:
    """Shrink the projection to variables that define the rest of it."""
    roles, simple, budget = roles_of(formula), subsume(formula), Budget(_STEPS)
    units = np.abs(simple.clauses.table(1)[:, 0])
    roles[units[roles[units] == COUNTED]] = DEFINED
    shared = variables_in((roles >= COUNTED) & used_mask(simple))
    oracle, count = CryptoMiniSat(_two_copies(simple, shared)), formula.num_vars
    switches = {variable: 2 * count + index for index, variable in enumerate(shared.tolist(), 1)}
    for variable in reversed(shared.tolist()):
        switch = switches.pop(variable)
        budget.spent += count + literal_count(simple) // 10
        assumptions = [*switches.values(), variable, -(variable + count)]
        may_leave = roles[variable] == COUNTED and not budget.is_spent()
        if may_leave and oracle.solve(assumptions, conflicts) is False:
            roles[variable] = DEFINED
        else:
            oracle.add_clauses(Rows.of([[switch]]))
    return with_roles(formula, roles)


def _two_copies(formula: Formula, shared: Variables) -> Formula:
    """With a switch for each shared variable that makes it equal to its copy."""
    count = formula.num_vars

    def doubled(rows: Rows) -> Rows:
        return rows + Rows(rows.literals + count * np.sign(rows.literals), rows.offsets)

    switches = 2 * count + 1 + np.arange(len(shared))
    links = [np.stack([sign * shared, -sign * (shared + count), -switches], 1) for sign in (1, -1)]
    clauses = doubled(formula.clauses) + Rows.of_table(np.concatenate(links))
    return assemble(num_vars=2 * count + len(shared), clauses=clauses, xors=doubled(formula.xors))
