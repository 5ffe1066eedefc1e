"""Lists the projected models by flipping the last value that has not been flipped yet.

It stores no model and compiles nothing, so the first comes at once and memory stays level.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from cnftools._formula.assumptions import assuming
from cnftools._formula.formula import Formula
from cnftools._formula.questions import listable
from cnftools._formula.rows import Mask
from cnftools._kernels import Int8s, State, entry, kernel
from cnftools._runtime.budget import (
    UNLIMITED,
    Budget,
    check_time,
    exhausted,
    time_limit as limited_to,
)
from cnftools._sat.loading import new_solver
from cnftools._sat.search import assume, retract, solve
from cnftools._sat.state import SATISFIABLE, UNKNOWN, Solver
from counters._compiled.answers import Assignments, natural
from counters._compiled.scope import Scope, checked_formula

_STEPS_A_TABLE, _NO_LIMIT = 300_000, 1 << 60


class _Walk(State):
    solver: Solver  # its assumptions are the values of the first variables
    width: int
    is_flipped: Int8s
    is_over: bool
    table: Int8s


def models(
    formula: Formula,
    *,
    limit: int | None = None,
    assume: Iterable[int | str] = (),
    time_limit: float | None = None,
    preprocess: bool = True,
    show: Iterable[int | str] | None = None,
) -> Assignments:
    """List each projected model once, whatever its weight.

    Args:
        formula: Any formula.
        limit: The most to list.
        assume: Literals that must be true, by number or name, or a mapping to truth values.
        time_limit: In seconds.
        preprocess: Whether to simplify the formula first.
        show: Variables that replace the projection.
    Returns: An iterator of lists of literals, in ascending order of their variables.
    Raises:
        BarbetError: If an option is wrong, or passes have lost the models.
        TimeoutError: At the time limit.
    Example:
        >>> sorted(models(Formula(xors=[[1, 2]])))
        [[-1, 2], [1, -2]]
    """
    most = UNLIMITED if limit is None else min(natural(limit, "limit"), UNLIMITED)
    with limited_to(time_limit):
        formula = listable(checked_formula(formula, "models", show))
        scope = Scope(assuming(formula, assume), preprocess)
        return Assignments(scope.shown, _tables(scope, most))


def _tables(scope: Scope, left: int) -> Iterator[Mask]:
    walk = _Walk(solver=new_solver(scope.formula), width=len(scope.shown))
    while left and not walk.is_over:
        check_time()
        walk.solver.budget = Budget(_STEPS_A_TABLE + walk.solver.num_vars)
        if found := _list_more(walk, left):
            left -= found
            yield walk.table.take().reshape(found, walk.width).view(np.bool_)


@kernel
def _take_model(w: _Walk) -> None:
    s, start = w.solver, len(w.table)
    s.budget.spent += 1 + (w.width >> 2)
    for variable in range(1, w.width + 1):
        w.table.append(s.values[2 * variable] > 0)
    for index in range(len(s.assumptions), w.width):
        assume(s, 2 * (index + 1) + 1 - w.table[start + index])
        w.is_flipped.append(0)


@kernel
def _flip_last(w: _Walk) -> None:
    s = w.solver
    while len(w.is_flipped) and w.is_flipped.last():
        w.is_flipped.pop()
    w.is_over = not len(w.is_flipped) or s.is_unsatisfiable
    if not w.is_over:
        last = len(w.is_flipped) - 1
        literal, w.is_flipped[last] = s.assumptions[last], 1
        retract(s, last)
        assume(s, literal ^ 1)


@entry
def _list_more(w: _Walk, most: int) -> int:
    found = 0
    while found < most and not w.is_over and not exhausted(w.solver.budget):
        outcome = solve(w.solver, _NO_LIMIT)
        if outcome == SATISFIABLE:
            _take_model(w)
            found += 1
        if outcome != UNKNOWN:
            w.solver.budget.spent += 1
            _flip_last(w)
    return found
