"""The backbone, and equivalences of any depth, by SAT sweeping.

Variables that have agreed in every model so far form a class, and the constants form class 0.
The solver is asked for a model that parts a variable from its class's leader. It either proves
the two equal, which helps later proofs, or splits many classes at once.
"""

import numpy as np

from cnftools._formula.formula import Formula
from cnftools._formula.roles import COUNTED, roles_of
from cnftools._formula.rows import RowBuffer
from cnftools._formula.standing import formula_pass
from cnftools._formula.variables import used_mask, variables_in
from cnftools._kernels import Int8s, Int32s, State, entry, kernel
from cnftools._runtime.budget import exhausted, reward, scaled
from cnftools._sat.clauses import add_short_clause
from cnftools._sat.loading import new_solver, prefer_variables
from cnftools._sat.search import assume, randomise_phases, retract, solve
from cnftools._sat.state import SATISFIABLE, UNKNOWN, UNSATISFIABLE, Solver, is_fixed
from preprocess._passes._facts import append_equivalence, with_facts

_STEPS, _REWARD = 10_000_000, 50_000
_CONFLICTS, _FIRST_CONFLICTS = 1000, 100_000
_EASY_CONFLICTS = 100


class _Sweeper(State):
    solver: Solver
    constants_only: bool
    conflicts: int  # for one question
    inputs: Int32s
    followers: Int32s  # in rising order, as a circuit is numbered
    leaders: Int32s  # by variable: itself once it follows no other
    signs: Int8s  # by variable: the sign of its literal that was false in the first model
    splits: Int32s  # by leader: the leader of those that the latest model parted from it
    parted: Int32s
    was_easy: bool
    facts: RowBuffer


@formula_pass
def sweep(formula: Formula, *, effort: float = 1.0) -> Formula:
    """Fix constant variables, and merge equal or opposite ones.

    A SAT solver proves that they are so in all models.

    Args:
        formula: Any formula.
        effort: A factor on the budget of the search.
    Returns: A formula with the same count.
    Raises: BarbetError, if `effort` is negative.
    Example:
        >>> sweep(Formula([[1, -2], [-1, 2], [2, 5], [3, 4], [3, -4]])).clauses
        [[3], [1, 5]]
    """
    return swept(formula, effort, constants_only=False)


def swept(
    formula: Formula, effort: float, constants_only: bool, implied: Formula | None = None
) -> Formula:
    """The search may be on a smaller formula that is `implied`, with the same numbers."""
    searched = implied or formula
    used = used_mask(searched)
    sweeper = _Sweeper(
        solver=new_solver(searched, scaled(_STEPS, effort)),
        constants_only=constants_only,
        conflicts=max(_CONFLICTS, scaled(_CONFLICTS, effort) >> 1),
        inputs=variables_in(used & (roles_of(formula) >= COUNTED)),
        followers=variables_in(used),
        leaders=np.zeros(formula.num_vars + 1),
    )
    _sweep(sweeper, variables_in(used))
    return with_facts(formula, sweeper.facts, sweeper.solver)


@kernel
def _literal(sweeper: _Sweeper, variable: int) -> int:
    return 2 * variable + sweeper.signs[variable]


@kernel
def _refine(sweeper: _Sweeper) -> None:
    s, kept = sweeper.solver, 0
    s.budget.spent += len(sweeper.followers) >> 2
    for variable in sweeper.followers:
        leader = sweeper.leaders[variable]
        is_true = s.values[_literal(sweeper, variable)] > 0
        leads_true = s.values[_literal(sweeper, leader)] > 0
        if is_true != leads_true:
            if not sweeper.splits[leader] or sweeper.constants_only:
                sweeper.splits[leader] = variable
                sweeper.parted.append(leader)
            sweeper.leaders[variable] = sweeper.splits[leader]
        if sweeper.leaders[variable] != variable:
            sweeper.followers[kept] = variable
            kept += 1
    sweeper.followers.truncate(kept)
    while len(sweeper.parted):
        sweeper.splits[sweeper.parted.pop()] = 0


@kernel
def _ask(sweeper: _Sweeper, first: int, second: int) -> int:
    """Look for a model with these literals, where 0 is no literal."""
    s = sweeper.solver
    retract(s, 0)
    for literal in (first, second):
        if literal > 1:
            assume(s, literal)
    before, outcome = s.schedule.conflicts, solve(s, 0)
    if outcome == UNKNOWN and sweeper.was_easy:  # a model unlike the last splits more
        randomise_phases(s)
        prefer_variables(s, sweeper.inputs)
    if outcome == UNKNOWN:
        outcome = solve(s, sweeper.conflicts)
    if outcome == SATISFIABLE:
        sweeper.was_easy = s.schedule.conflicts - before < _EASY_CONFLICTS
        _refine(sweeper)
    elif outcome == UNSATISFIABLE:
        reward(s.budget, _REWARD)
        add_short_clause(s, first ^ 1, second ^ 1 if second > 1 else 0, 0)
    return outcome


@kernel
def _settle_variable(sweeper: _Sweeper, variable: int) -> None:
    s = sweeper.solver
    while sweeper.leaders[variable] != variable and not exhausted(s.budget):
        leader = sweeper.leaders[variable]
        own, led = _literal(sweeper, variable), _literal(sweeper, leader)
        outcome = UNSATISFIABLE if is_fixed(s, own ^ 1) else _ask(sweeper, own, led ^ 1)
        if outcome == UNSATISFIABLE and leader:
            outcome = _ask(sweeper, own ^ 1, led)
            if outcome == UNSATISFIABLE:
                append_equivalence(sweeper.facts, own, led)
        if outcome != SATISFIABLE:
            sweeper.leaders[variable] = variable


@entry
def _sweep(sweeper: _Sweeper, variables: Int32s) -> None:
    s = sweeper.solver
    prefer_variables(s, sweeper.inputs)
    if solve(s, _FIRST_CONFLICTS) != SATISFIABLE:
        return
    sweeper.was_easy = True
    sweeper.signs.grow(len(sweeper.leaders), 0)
    sweeper.splits.grow(len(sweeper.leaders), 0)
    for variable in variables:
        sweeper.signs[variable] = s.values[2 * variable] > 0
    for variable in variables:
        _settle_variable(sweeper, variable)
