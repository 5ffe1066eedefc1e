"""What each variable means to the count. A pass edits the roles, and hands them back here."""

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.factors import times_weights
from cnftools._formula.formula import Formula, changed, counted_variables
from cnftools._formula.rows import NO_ROWS, Rows
from cnftools._formula.variables import variables_in
from cnftools._kernels import Int8s, kernel

HIDDEN = 0  # outside the projection
DEFINED = 1  # outside the projection, which is known to define it
COUNTED = 2  # projected with two equal weights: may leave if others that stay define it
WEIGHTED = 3  # projected, and kept or with two different weights: stays

Roles = NDArray[np.int8]


def roles_of(formula: Formula) -> Roles:
    roles = np.full(formula.num_vars + 1, HIDDEN, np.int8)
    roles[formula._defined] = DEFINED
    roles[counted_variables(formula)] = COUNTED
    kept, weights = formula._untouched, formula.weights
    roles[kept[roles[kept] == COUNTED]] = WEIGHTED
    roles[[key for key, weight in weights.items() if key > 0 and weight != weights[-key]]] = (
        WEIGHTED
    )
    return roles


def with_roles(formula: Formula, roles: Roles) -> Formula:
    """Apply new roles, carrying over the weight of each variable that left the projection."""
    counted = roles >= COUNTED
    unchanged = formula.projection is None and counted[1:].all()
    weights = {literal: w for literal, w in formula.weights.items() if counted[abs(literal)]}
    carried = (w for literal, w in formula.weights.items() if literal > 0 and not counted[literal])
    result = changed(
        formula,
        projection=None if unchanged else variables_in(counted),
        weights=weights,
        defined=variables_in(roles == DEFINED),
    )
    return times_weights(result, carried)


def unsatisfiable(formula: Formula) -> Formula:
    return changed(formula, clauses=Rows.of([[]]), xors=NO_ROWS)


@kernel
def is_projected(roles: Int8s, variable: int) -> bool:
    return roles[variable] >= COUNTED
