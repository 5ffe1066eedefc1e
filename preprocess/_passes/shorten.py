"""Vivification with search: a literal goes if no model has it as its clause's only true one.

Every model that the solver finds clears all the literals that it shows to be needed, so most
literals cost no call.
"""

import numpy as np

from cnftools._formula.formula import Formula, changed
from cnftools._formula.literals import encode
from cnftools._formula.rows import RowBuffer, row_at, row_count
from cnftools._formula.standing import formula_pass
from cnftools._kernels import Int8s, Int32s, State, entry, kernel
from cnftools._runtime.budget import exhausted, reward, scaled
from cnftools._sat.clauses import add_clause
from cnftools._sat.loading import new_solver
from cnftools._sat.phases import randomise_phases
from cnftools._sat.search import assume, retract, solve
from cnftools._sat.state import SATISFIABLE, UNKNOWN, UNSATISFIABLE, Solver
from preprocess._passes._facts import with_facts

_STEPS, _REWARD = 3_000_000, 10_000
_CONFLICTS = 200
_UNDECIDED, _NEEDED, _DROPPED = range(3)


class _Shortener(State):
    solver: Solver
    clauses: RowBuffer
    fates: Int8s  # by position in the clauses' literals
    pending: Int32s  # the clauses that have an undecided literal
    rest: Int32s


@formula_pass
def shorten(formula: Formula, *, effort: float = 1.0) -> Formula:
    """Drop the literals that a SAT solver shows to be needless.

    Args:
        formula: Any formula.
        effort: A factor on the budget of the search.
    Returns: A formula with the same count.
    Raises: BarbetError, if `effort` is negative.
    Example:
        >>> shorten(Formula([[1, 2, 3], [1, 2, -3]])).clauses[0]
        [1, 2]
    """
    clauses = formula.clauses
    shortener = _Shortener(
        solver=new_solver(formula, scaled(_STEPS, effort)),
        clauses=RowBuffer.reading(clauses),
        fates=np.zeros(len(clauses.literals)),
        pending=np.arange(len(clauses)),
    )
    _shorten_all(shortener)
    formula = changed(formula, clauses=clauses.with_literals(shortener.fates.take() != _DROPPED))
    return with_facts(formula, RowBuffer(), shortener.solver)


@kernel
def _note_model(shortener: _Shortener) -> None:
    s, clauses, kept = shortener.solver, shortener.clauses, 0
    s.budget.spent += len(shortener.pending)
    for index in shortener.pending:
        true = last_true = undecided = 0
        for position in range(clauses.offsets[index], clauses.offsets[index + 1]):
            undecided += shortener.fates[position] == _UNDECIDED
            if (
                shortener.fates[position] != _DROPPED
                and s.values[encode(clauses.literals[position])] > 0
            ):
                true, last_true = true + 1, position
        if true == 1:
            shortener.fates[last_true] = _NEEDED
        if undecided:
            shortener.pending[kept] = index
            kept += 1
    shortener.pending.truncate(kept)


@kernel
def _try_literal(shortener: _Shortener, index: int, tried: int) -> None:
    s, clauses = shortener.solver, shortener.clauses
    retract(s, 0)
    shortener.rest.clear()
    for position in range(clauses.offsets[index], clauses.offsets[index + 1]):
        if position != tried and shortener.fates[position] != _DROPPED:
            shortener.rest.append(encode(clauses.literals[position]))
            assume(s, shortener.rest.last() ^ 1)
    outcome = solve(s, 0)
    if outcome == UNKNOWN:
        randomise_phases(s)
        outcome = solve(s, _CONFLICTS)
    shortener.fates[tried] = _DROPPED if outcome == UNSATISFIABLE else _NEEDED
    if outcome == SATISFIABLE:
        _note_model(shortener)
    elif outcome == UNSATISFIABLE:
        reward(s.budget, _REWARD)
        add_clause(s, shortener.rest.whole())


@entry
def _shorten_all(shortener: _Shortener) -> None:
    s, clauses = shortener.solver, shortener.clauses
    for index in range(row_count(clauses)):
        for position in range(clauses.offsets[index], clauses.offsets[index + 1]):
            if s.is_unsatisfiable or exhausted(s.budget):
                return
            if shortener.fates[position] == _UNDECIDED:
                s.budget.spent += len(row_at(clauses, index))
                _try_literal(shortener, index, position)
