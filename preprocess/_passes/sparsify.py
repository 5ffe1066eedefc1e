"""Deletes the clauses that the others imply, by search.

Each clause has a switch, so what the solver learns names the clauses it rests on. A model that
falsifies just one clause shows that it is needed; flipping a literal of it often gives such a
model for a neighbour (model rotation, from the extraction of unsatisfiable cores).
"""

import numpy as np

from cnftools._formula.formula import Formula, changed
from cnftools._formula.literals import encode
from cnftools._formula.rows import RowBuffer, Rows, row_at, row_count
from cnftools._formula.standing import formula_pass
from cnftools._formula.variables import mask_of
from cnftools._kernels import Int8s, Int32s, Lists, State, entry, kernel
from cnftools._runtime.budget import exhausted, reward, scaled
from cnftools._sat.clauses import add_short_clause
from cnftools._sat.loading import new_solver
from cnftools._sat.search import assume, retract, solve
from cnftools._sat.state import SATISFIABLE, UNSATISFIABLE, Solver

_STEPS, _REWARD = 3_000_000, 20_000
_CONFLICTS = 300
_DEEPEST_ROTATION = 200
_UNDECIDED, _NEEDED, _IMPLIED = range(3)


class _Sparsifier(State):
    solver: Solver
    clauses: RowBuffer
    first_switch: int
    fates: Int8s
    lists: Lists  # by literal
    in_xor: Int8s  # by variable
    model: Int8s  # by literal
    needed: Int32s  # clauses whose switches are not yet fixed on


@formula_pass
def sparsify(formula: Formula, *, effort: float = 1.0) -> Formula:
    """Delete the clauses that the others imply, longest first.

    Args:
        formula: Any formula.
        effort: A factor on the budget of the search.
    Returns: A formula with the same count.
    Raises: BarbetError, if `effort` is negative.
    Example:
        >>> sparsify(Formula([[1, 2], [-2, 3], [1, 3, 4]])).clauses
        [[1, 2], [-2, 3]]
    """
    order = np.argsort(formula.clauses.lengths(), kind="stable")
    clauses, first = formula.clauses.at(order), formula.num_vars + 1
    literals = np.insert(
        clauses.literals, clauses.offsets[1:], -np.arange(first, first + len(clauses))
    )
    switched = changed(
        formula,
        num_vars=formula.num_vars + len(clauses),
        clauses=Rows.of_lengths(literals, clauses.lengths() + 1),
        origins=None,
    )
    sparsifier = _Sparsifier(
        solver=new_solver(switched, scaled(_STEPS, effort)),
        clauses=RowBuffer.reading(clauses),
        first_switch=first,
        in_xor=mask_of(formula.num_vars, formula.xors.literals),
    )
    _sparsify_all(sparsifier)
    keep = np.empty(len(clauses), np.bool_)
    keep[order] = sparsifier.fates.take() != _IMPLIED
    return changed(formula, clauses=formula.clauses.where(keep))


@kernel
def _is_false(sparsifier: _Sparsifier, index: int) -> bool:
    for literal in row_at(sparsifier.clauses, index):
        if sparsifier.model[encode(literal)] > 0:
            return False
    return sparsifier.fates[index] != _IMPLIED


@kernel
def _only_false_clause(sparsifier: _Sparsifier, literal: int) -> int:
    """Among those with this literal; -1 if there is not exactly one."""
    found = -1
    for index in sparsifier.lists[literal]:
        sparsifier.solver.budget.spent += 1
        if _is_false(sparsifier, index):
            if found >= 0:
                return -1
            found = index
    return found


@kernel
def _keep(sparsifier: _Sparsifier, index: int) -> None:
    if sparsifier.fates[index] == _UNDECIDED:
        sparsifier.fates[index] = _NEEDED
        sparsifier.needed.append(index)


@kernel
def _rotate(sparsifier: _Sparsifier, index: int, depth: int) -> None:
    """`model` falsifies this clause alone."""
    model = sparsifier.model
    _keep(sparsifier, index)
    for literal in row_at(sparsifier.clauses, index):
        if sparsifier.in_xor[abs(literal)] or depth > _DEEPEST_ROTATION:
            continue
        code = encode(literal)
        model[code], model[code ^ 1] = 1, -1
        other = _only_false_clause(sparsifier, code ^ 1)
        if other >= 0 and sparsifier.fates[other] == _UNDECIDED:
            _rotate(sparsifier, other, depth + 1)
        model[code], model[code ^ 1] = -1, 1


@kernel
def _decide_clause(sparsifier: _Sparsifier, index: int) -> None:
    """The assumptions are the switches of the clauses before this one."""
    s = sparsifier.solver
    for literal in row_at(sparsifier.clauses, index):
        assume(s, encode(-literal))
    outcome = solve(s, _CONFLICTS)
    if outcome == UNSATISFIABLE:
        sparsifier.fates[index] = _IMPLIED
        reward(s.budget, _REWARD)
    elif outcome == SATISFIABLE:
        for literal in range(len(sparsifier.model)):
            sparsifier.model[literal] = s.values[literal]
        _rotate(sparsifier, index, 0)
    else:
        _keep(sparsifier, index)


@entry
def _sparsify_all(sparsifier: _Sparsifier) -> None:
    s, count = sparsifier.solver, row_count(sparsifier.clauses)
    sparsifier.fates.grow(count, _UNDECIDED)
    sparsifier.lists.grow(2 * sparsifier.first_switch, 0)
    sparsifier.model.grow(2 * sparsifier.first_switch, 0)
    for index in range(count):
        assume(s, 2 * (sparsifier.first_switch + index))
        for literal in row_at(sparsifier.clauses, index):
            sparsifier.lists[encode(literal)].append(index)
    for index in range(count - 1, -1, -1):
        if exhausted(s.budget):
            return
        retract(s, index)
        if sparsifier.fates[index] == _UNDECIDED:
            _decide_clause(sparsifier, index)
        while len(sparsifier.needed):
            add_short_clause(s, 2 * (sparsifier.first_switch + sparsifier.needed.pop()), 0, 0)
