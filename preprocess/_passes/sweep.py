"""The backbone, and equivalences of any depth, by SAT sweeping.

Variables that have agreed in every model so far form a class, and the constants form class 0.
The solver is first asked for a model in which any of class 0 differs, since one refutation of that
fixes them all. Then it is asked to part each variable from its class's leader. It either proves
the two equal, which helps later proofs, or splits many classes at once. In a circuit, most proofs
take a few conflicts once those before them are known. So when long questions have gone unanswered
for a while, each gets only a few conflicts, and more in a later turn.
"""

from typing import NamedTuple

import numpy as np

from cnftools._formula.formula import NO_VARIABLES, Formula
from cnftools._formula.roles import COUNTED, roles_of
from cnftools._formula.rows import RowBuffer, Rows, Variables
from cnftools._formula.standing import formula_pass
from cnftools._formula.variables import used_mask, variables_in
from cnftools._kernels import Int8s, Int32s, State, entry, kernel
from cnftools._runtime.budget import UNLIMITED, exhausted, reward, scaled
from cnftools._sat.clauses import add_clause, add_short_clause
from cnftools._sat.loading import new_solver, prefer_variables
from cnftools._sat.phases import randomise_phases, set_phases
from cnftools._sat.search import assume, retract, solve
from cnftools._sat.state import SATISFIABLE, UNKNOWN, UNSATISFIABLE, Solver, grow_solver, is_fixed
from preprocess._passes._facts import append_equivalence, fact_rows, with_fact_rows

_STEPS, _REWARD = 10_000_000, 50_000
_FIRST_MODEL_CONFLICTS, _EASY_CONFLICTS = 100_000, 100
_FIRST_CONFLICTS, _MORE_CONFLICTS = 3, 10  # for a question in the first turn; a factor in each next
_PATIENT_CONFLICTS, _PATIENT_SHARE = 1000, 0.3
_JOINT_SHARE, _BOLD_SHARE = 0.1, 3  # of the budget; the second if all variables may be constant


class _Sweeper(State):
    solver: Solver
    constants_only: bool
    boldness: float
    conflicts: int  # for one question
    inputs: Int32s
    followers: Int32s  # in rising order, as a circuit is numbered
    leaders: Int32s  # by variable: itself once it follows no other
    signs: Int8s  # by variable: the sign of its literal that was false in the first model
    splits: Int32s  # by leader: the leader of those that the latest model parted from it
    parted: Int32s
    patience: int  # the steps that may still go on long questions with no answer
    was_easy: bool
    latest: Int32s  # the literals of the latest model
    clause: Int32s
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
    return with_fact_rows(formula, swept(formula, effort).facts)


class Swept(NamedTuple):
    facts: Rows | None
    model: Variables  # its literals, if one was found


def swept(
    formula: Formula,
    effort: float,
    *,
    constants_only: bool = False,
    implied: Formula | None = None,
    hint: Variables = NO_VARIABLES,
) -> Swept:
    """The search may be on a smaller formula that is `implied`, with the same numbers.

    It tries the literals of the `hint` first.
    """
    searched = implied or formula
    used = used_mask(searched)
    sweeper = _Sweeper(
        solver=new_solver(searched, scaled(_STEPS, effort)),
        constants_only=constants_only,
        patience=scaled(_STEPS, effort * _PATIENT_SHARE),
        boldness=_BOLD_SHARE * (implied is not None),
        inputs=variables_in(used & (roles_of(formula) >= COUNTED)),
        followers=(variables := variables_in(used)),
        leaders=np.zeros(formula.num_vars + 1),
    )
    set_phases(sweeper.solver, hint)
    _sweep(sweeper, variables)
    return Swept(fact_rows(formula, sweeper.facts, sweeper.solver), sweeper.latest.take())


@kernel
def _literal(sweeper: _Sweeper, variable: int) -> int:
    return 2 * variable + sweeper.signs[variable]


@kernel
def _refine(sweeper: _Sweeper) -> None:
    s, kept = sweeper.solver, 0
    s.budget.spent += len(sweeper.followers) >> 2
    for index in range(len(sweeper.latest)):
        variable = abs(sweeper.latest[index])
        sweeper.latest[index] = variable if s.values[2 * variable] > 0 else -variable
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
def _answer(sweeper: _Sweeper, conflicts: int) -> int:
    """Under the solver's assumptions."""
    s = sweeper.solver
    before, outcome = s.schedule.conflicts, solve(s, 0)
    if outcome == UNKNOWN and sweeper.was_easy:  # a model unlike the last splits more
        randomise_phases(s)
        prefer_variables(s, sweeper.inputs)
    if outcome == UNKNOWN:
        outcome = solve(s, conflicts)
    if outcome == SATISFIABLE:
        sweeper.was_easy = s.schedule.conflicts - before < _EASY_CONFLICTS
        _refine(sweeper)
    elif outcome == UNKNOWN:  # the next model is best looked for near the last
        sweeper.was_easy = False
        retract(s, 0)
        set_phases(s, sweeper.latest)
    return outcome


@kernel
def _ask(sweeper: _Sweeper, first: int, second: int) -> int:
    """Look for a model with these literals, where 0 is no literal."""
    s = sweeper.solver
    retract(s, 0)
    for literal in (first, second):
        if literal > 1:
            assume(s, literal)
    before, is_patient = s.budget.spent, sweeper.patience > 0
    outcome = _answer(sweeper, max(sweeper.conflicts, _PATIENT_CONFLICTS * is_patient))
    if outcome == UNKNOWN and is_patient:
        sweeper.patience -= s.budget.spent - before
    elif outcome == UNSATISFIABLE:
        sweeper.patience += _REWARD // 2 * is_patient
        reward(s.budget, _REWARD)
        add_short_clause(s, first ^ 1, second ^ 1 if second > 1 else 0, 0)
    return outcome


@kernel
def _ask_for_all_constants(sweeper: _Sweeper) -> None:
    """Class 0 only shrinks, so one switch serves for all its clauses."""
    s, clause = sweeper.solver, sweeper.clause
    switch, start, limit, outcome = 2 * s.num_vars + 2, s.budget.spent, s.budget.limit, SATISFIABLE
    grow_solver(s, switch >> 1)
    while outcome == SATISFIABLE and s.budget.limit:
        retract(s, 0)
        clause.clear()
        for variable in sweeper.followers:
            if not sweeper.leaders[variable] and not s.values[2 * variable]:
                clause.append(_literal(sweeper, variable))
        share = _JOINT_SHARE + sweeper.boldness * len(clause) / len(sweeper.latest)
        s.budget.limit = start + int(min(share * limit, UNLIMITED >> 1))
        s.budget.spent += len(clause) >> 2
        clause.append(switch ^ 1)
        add_clause(s, clause.whole())
        assume(s, switch)
        outcome = _answer(sweeper, UNLIMITED >> 1)
    retract(s, 0)
    add_short_clause(s, switch ^ 1, 0, 0)
    if outcome == UNSATISFIABLE:
        for index in range(len(clause) - 1):
            add_short_clause(s, clause[index] ^ 1, 0, 0)
    if s.budget.limit:  # or the time is up
        s.budget.limit = min(s.budget.spent + limit, UNLIMITED)


@kernel
def _settle_variable(sweeper: _Sweeper, variable: int) -> bool:
    """Return whether that was done."""
    s = sweeper.solver
    while sweeper.leaders[variable] != variable and not exhausted(s.budget):
        leader = sweeper.leaders[variable]
        own, led = _literal(sweeper, variable), _literal(sweeper, leader)
        outcome = UNSATISFIABLE if is_fixed(s, own ^ 1) else _ask(sweeper, own, led ^ 1)
        if outcome == UNSATISFIABLE and leader:
            outcome = _ask(sweeper, own ^ 1, led)
            if outcome == UNSATISFIABLE:
                append_equivalence(sweeper.facts, own, led)
        if outcome == UNKNOWN:
            return False
        if outcome == UNSATISFIABLE:
            sweeper.leaders[variable] = variable
    return True


@entry
def _sweep(sweeper: _Sweeper, variables: Int32s) -> None:
    s = sweeper.solver
    prefer_variables(s, sweeper.inputs)
    if solve(s, _FIRST_MODEL_CONFLICTS) != SATISFIABLE or not len(variables):
        return
    sweeper.signs.grow(len(sweeper.leaders), 0)
    sweeper.splits.grow(len(sweeper.leaders), 0)
    for variable in variables:
        sweeper.signs[variable] = s.values[2 * variable] > 0
        sweeper.latest.append(variable if sweeper.signs[variable] else -variable)
    sweeper.was_easy, sweeper.conflicts, is_done = True, _FIRST_CONFLICTS, False
    _ask_for_all_constants(sweeper)
    while not (is_done or exhausted(s.budget)):
        is_done = True
        for variable in variables:
            is_done &= _settle_variable(sweeper, variable)
        sweeper.conflicts *= _MORE_CONFLICTS
