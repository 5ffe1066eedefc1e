"""An independent support: gates first, then Padoa's method on one incremental solver.

A variable leaves the projection only on a proof, so the result is sound whenever a budget ends.
"""

import numpy as np

from cnftools._arguments import real
from cnftools._circuits.orientation import HIDDEN_INPUT, oriented
from cnftools._formula.formula import (
    NO_VARIABLES,
    Formula,
    changed,
    has_empty_clause,
    literal_count,
)
from cnftools._formula.history import Edits, editing
from cnftools._formula.roles import COUNTED, DEFINED, HIDDEN, WEIGHTED, Roles, roles_of, with_roles
from cnftools._formula.rows import Rows, Variables
from cnftools._formula.standing import formula_pass
from cnftools._formula.variables import mask_of, used_mask, variables_in
from cnftools._runtime.budget import Budget, scaled
from cnftools._sat.loading import new_solver
from cnftools._sat.oracles.cryptominisat import oracle_for_hard_calls
from cnftools._sat.phases import set_phases
from preprocess._gates.definitions import define_by_gates, gate_rules
from preprocess._gates.padoa import Padoa, drop_defined, find_defined, share, two_copies
from preprocess._passes.subsume import propagated

_STEPS = 10_000_000
_THOROUGH = 10  # alone, the pass has one go; a preset comes back to it
_CONFLICTS, _HARD_CONFLICTS = 500, 5000
_STEPS_A_LITERAL = 10  # with fewer, loading the solver would be all that the budget bought


@formula_pass
def support(formula: Formula, *, effort: float = 1.0) -> Formula:
    """Shrink the projection to variables that define the rest.

    Those that leave, and the hidden variables found to be defined, are listed in `optshow`.

    Args:
        formula: Any formula.
        effort: A factor on the budget of the search.
    Returns: A formula with the same count.
    Raises: BarbetError, if `effort` is negative.
    Example:
        >>> support(Formula(xors=[[1, 2, 3]])).projection.tolist()
        [1, 2]
    """
    return with_support(formula, _THOROUGH * real(effort, "effort"), hard_calls=True)


def with_support(
    formula: Formula,
    effort: float,
    *,
    hard_calls: bool = False,
    shrink: bool = True,
    hint: Variables = NO_VARIABLES,
) -> Formula:
    """The search tries the literals of the `hint` first."""
    simple, roles, steps = propagated(formula), roles_of(formula), scaled(_STEPS, effort)
    if has_empty_clause(simple):
        return formula
    if not shrink:
        roles[roles == COUNTED] = WEIGHTED
    gates, outputs = gate_rules(simple)
    is_output, counted = mask_of(formula.num_vars, outputs), roles == COUNTED
    seeds = np.concatenate([variables_in(counted & ~is_output), variables_in(counted & is_output)])
    define_by_gates(simple, gates, seeds, roles)
    if steps:
        _define_locally(simple, roles, steps)
    if steps >= _STEPS_A_LITERAL * literal_count(simple):
        before = roles.copy()
        _define_by_search(simple, gates, roles, steps, hard_calls, hint)
        formula = editing(formula, Edits(searched=_by_worth(simple, variables_in(roles != before))))
    return with_roles(formula, roles)


def _define_locally(formula: Formula, roles: Roles, steps: int) -> None:
    """This sees definitions in any encoding, as elimination and sweeping leave them."""
    asked = changed(formula, projection=variables_in(roles >= COUNTED), defined=NO_VARIABLES)
    order = variables_in(used_mask(formula))
    order = order[np.argsort(roles[order] != WEIGHTED, kind="stable")]
    if circuit := oriented(asked, order, formula.num_vars, Budget(steps), pivots=False):
        is_known = np.cumsum(circuit.kinds == HIDDEN_INPUT) == 0
        derived = circuit.variables[is_known & (circuit.kinds > HIDDEN_INPUT)]
        roles[derived[roles[derived] != WEIGHTED]] = DEFINED


def _define_by_search(
    formula: Formula, gates: Rows, roles: Roles, steps: int, hard_calls: bool, hint: Variables
) -> None:
    doubled, used = two_copies(formula, gates), used_mask(formula)
    padoa = Padoa(
        solver=new_solver(doubled, steps), num_vars=formula.num_vars, conflicts=_CONFLICTS
    )
    padoa.roles.borrow(roles)
    set_phases(padoa.solver, np.concatenate([hint, hint + formula.num_vars * np.sign(hint)]))
    share(padoa, variables_in(used & (roles == WEIGHTED)))
    drop_defined(padoa, _by_worth(formula, variables_in(used & (roles == COUNTED))))
    share(padoa, variables_in(used & (roles == DEFINED)))
    find_defined(padoa, variables_in(used & (roles == HIDDEN)))
    if hard_calls and len(padoa.undecided):
        _define_by_hard_calls(doubled, padoa.undecided.take(), roles, Budget(steps))


def _by_worth(formula: Formula, variables: Variables) -> Variables:
    """The most frequent first: they are the last to be tried, and define the most."""
    literals = np.concatenate([formula.clauses.literals, formula.xors.literals])
    frequencies = np.bincount(np.abs(literals), minlength=formula.num_vars + 1)
    return variables[np.argsort(-frequencies[variables], kind="stable")]


def _define_by_hard_calls(
    doubled: Formula, undecided: Variables, roles: Roles, budget: Budget
) -> None:
    oracle, n = oracle_for_hard_calls(doubled), doubled.num_vars // 3
    for variable in undecided.tolist():
        budget.spent += _HARD_CONFLICTS * 2000 + 10 * literal_count(doubled)
        if budget.is_spent():
            return
        others = variables_in(roles >= COUNTED)
        agreeing = (-(others[others != variable] + 2 * n)).tolist()
        if oracle.solve([*agreeing, variable, -(variable + n)], _HARD_CONFLICTS) is False:
            roles[variable] = DEFINED
