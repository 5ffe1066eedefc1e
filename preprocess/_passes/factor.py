"""Bounded variable addition on binary clauses, with each new variable defined.

The clauses (a or b), for every a of one set and b of another, say: all a, or all b. With y for
"all a" they become (y or b) and y's definition, which is a sum in place of a product. Cliques,
such as "at most one" by pairs, fall apart into such grids.
"""

import numpy as np

from cnftools._formula.formula import Formula, with_rows
from cnftools._formula.journal import noting_definitions
from cnftools._formula.literals import decode, encode
from cnftools._formula.roles import DEFINED, HIDDEN, roles_of, with_roles
from cnftools._formula.rows import RowBuffer, append_row, end_row, row_at, row_count
from cnftools._formula.standing import formula_pass
from cnftools._formula.variables import with_fresh_variables
from cnftools._kernels import Int8s, Int32s, Lists, State, entry, kernel
from cnftools._runtime.budget import Budget, exhausted

_LEAST_SAVING = 6  # clauses: a new variable costs a counter about that much
_STEPS, _STEPS_A_CLAUSE = 5_000_000, 200


class _Factorer(State):
    partners: Lists  # by literal: the other literals of its binary clauses
    roles: Int8s
    tallies: Int32s  # by literal; zero between uses
    tallied: Int32s
    left: Int32s
    right: Int32s
    clauses: RowBuffer
    definitions: RowBuffer  # as they were, before later grids took their binary clauses
    budget: Budget


@formula_pass
def factor(formula: Formula) -> Formula:
    """Write grids and cliques of binary clauses with fewer.

    That takes new variables, which the old ones define.

    Args:
        formula: Any formula.
    Returns: A formula with the same count.
    Example:
        >>> len(factor(Formula([[a, b] for a in (1, 2, 3, 4) for b in (5, 6, 7, 8)])).clauses)
        9
    """
    is_binary = formula.clauses.lengths() == 2
    binaries = formula.clauses.where(is_binary).distinct()
    factorer = _Factorer(
        roles=roles_of(formula),
        clauses=RowBuffer.copying(formula.clauses.where(~is_binary)),
        budget=Budget(_STEPS + _STEPS_A_CLAUSE * len(binaries)),
    )
    _factor_all(factorer, RowBuffer.reading(binaries))
    added = factorer.roles.take()[formula.num_vars + 1 :]
    if not len(added):
        return formula
    result = with_fresh_variables(formula, len(added), counted=False)
    result = with_rows(result, factorer.clauses, RowBuffer.copying(formula.xors))
    result = noting_definitions(result, factorer.definitions.take())
    if formula.projection is None:
        return result
    return with_roles(result, np.concatenate([roles_of(formula), added]))


@kernel
def _saving(left: int, right: int) -> int:
    return left * right - left - right - 1


@kernel
def _best_companion(f: _Factorer) -> int:
    """The literal outside `left` that has clauses with most of `right`, or 0."""
    for literal in f.right:
        f.budget.spent += len(f.partners[literal]) >> 2
        for other in f.partners[literal]:
            if not f.tallies[other]:
                f.tallied.append(other)
            f.tallies[other] += 1
    for literal in f.left:
        f.tallies[literal] = f.tallies[literal ^ 1] = 0
    best = 0
    for other in f.tallied:
        best = other if f.tallies[other] > f.tallies[best] else best
    gains = _saving(len(f.left) + 1, f.tallies[best]) > _saving(len(f.left), len(f.right))
    while len(f.tallied):
        f.tallies[f.tallied.pop()] = 0
    return best if gains else 0


@kernel
def _filter(f: _Factorer, literals: Int32s, by: Int32s, keeps_those: bool) -> None:
    for literal in by:
        f.tallies[literal] = 1
    kept = 0
    for literal in literals:
        if (f.tallies[literal] != 0) == keeps_those:
            literals[kept] = literal
            kept += 1
    f.budget.spent += (len(by) + len(literals)) >> 2
    literals.truncate(kept)
    for literal in by:
        f.tallies[literal] = 0


@kernel
def _find_grid(f: _Factorer, first: int) -> bool:
    f.left.clear()
    f.right.clear()
    f.left.append(first)
    for literal in f.partners[first]:
        f.right.append(literal)
    companion = _best_companion(f) if len(f.right) > 2 else 0
    while companion:
        f.left.append(companion)
        _filter(f, f.right, f.partners[companion], True)
        companion = _best_companion(f)
    return _saving(len(f.left), len(f.right)) >= _LEAST_SAVING


@kernel
def _link(f: _Factorer, left: int, right: int) -> None:
    f.partners[left].append(right)
    f.partners[right].append(left)


@kernel
def _append_binary(clauses: RowBuffer, left: int, right: int) -> None:
    clauses.literals.append(decode(left))
    clauses.literals.append(decode(right))
    end_row(clauses)


@kernel
def _replace_grid(f: _Factorer) -> None:
    fresh, role = 2 * len(f.roles), DEFINED
    f.partners.grow(fresh + 2, 0)
    f.tallies.grow(fresh + 2, 0)
    for literal in f.left:
        _filter(f, f.partners[literal], f.right, False)
        _link(f, literal, fresh ^ 1)
        _append_binary(f.definitions, literal, fresh ^ 1)
        f.clauses.literals.append(decode(literal ^ 1))
        role = HIDDEN if f.roles[literal >> 1] == HIDDEN else role
    f.clauses.literals.append(decode(fresh))
    end_row(f.clauses)
    append_row(f.definitions, row_at(f.clauses, row_count(f.clauses) - 1))
    for literal in f.right:
        _filter(f, f.partners[literal], f.left, False)
        _link(f, literal, fresh)
    f.roles.append(role)


@entry
def _factor_all(f: _Factorer, binaries: RowBuffer) -> None:
    f.partners.grow(2 * len(f.roles), 0)
    f.tallies.grow(2 * len(f.roles), 0)
    for index in range(row_count(binaries)):
        _link(f, encode(row_at(binaries, index)[0]), encode(row_at(binaries, index)[1]))
    literal = 2
    while literal < len(f.partners) and not exhausted(f.budget):
        if _find_grid(f, literal):
            _replace_grid(f)
        else:
            literal += 1
    for literal in range(2, len(f.partners)):
        for other in f.partners[literal]:
            if literal < other:
                _append_binary(f.clauses, literal, other)
