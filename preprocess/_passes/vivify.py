"""Vivification: assume a clause's literals false one by one, with the clause itself set aside.

A literal that propagation falsifies first is not needed. A conflict shows that the other clauses
imply those assumed so far: if that is all of them, the clause goes. Nothing is learnt here, since
a learnt clause could stand in for the one it came from.
"""

import numpy as np

from cnftools._formula.formula import Formula, changed, literal_count, with_rows
from cnftools._formula.literals import encode
from cnftools._formula.rows import NO_ROWS, RowBuffer, append_coded_row, row_at, row_count
from cnftools._formula.standing import formula_pass
from cnftools._kernels import Int32s, Int64s, State, entry, kernel
from cnftools._runtime.budget import exhausted, reward, scaled
from cnftools._sat.analyze import find_decisions_behind
from cnftools._sat.clauses import add_clause, unwatch_clause, watch_clause
from cnftools._sat.loading import new_solver
from cnftools._sat.propagate import literals_behind, propagate
from cnftools._sat.search import settle
from cnftools._sat.state import NONE, Solver, backtrack, clause_at, decide, is_fixed
from cnftools._structures.sorting import item_of, keyed, sort_keys
from preprocess._passes._facts import with_facts

_REWARD = 500


class _Vivifier(State):
    solver: Solver
    clauses: Int32s  # offsets in the solver, or NONE
    frequencies: Int32s  # by literal
    order: Int64s
    kept: Int32s


@formula_pass
def vivify(formula: Formula, *, effort: float = 1.0) -> Formula:
    """Shorten or delete clauses by propagation on the others.

    Args:
        formula: Any formula.
        effort: A factor on the budget of the search.
    Returns: A formula with the same count.
    Raises: BarbetError, if `effort` is negative.
    Example:
        >>> vivify(Formula([[1, 2], [-2, 3], [1, 3, 4]])).clauses
        [[1, 2], [-2, 3], [1, 3]]
    """
    steps = scaled(5_000_000 + min(4 * literal_count(formula), 6_000_000), effort)
    vivifier = _Vivifier(solver=new_solver(changed(formula, clauses=NO_ROWS), steps))
    longest_first = np.argsort(-formula.clauses.lengths(), kind="stable").astype(np.int32)
    result = RowBuffer()
    _vivify_all(vivifier, RowBuffer.reading(formula.clauses), longest_first, result)
    formula = with_rows(formula, result, RowBuffer.copying(formula.xors))
    return with_facts(formula, RowBuffer(), vivifier.solver)


@kernel
def _assume_false(vivifier: _Vivifier, clause: int) -> bool:
    """Fill `kept` with enough of the clause. Return whether the other clauses imply that."""
    s, order, kept = vivifier.solver, vivifier.order, vivifier.kept
    order.clear()
    kept.clear()
    for literal in clause_at(s, clause):
        order.append(keyed(-vivifier.frequencies[literal], literal))
    sort_keys(order, 0, len(order))
    for word in order:
        literal, conflict = item_of(word), NONE
        if not s.values[literal]:
            decide(s, literal ^ 1)
            kept.append(literal)
            conflict = propagate(s)
        if conflict == NONE and s.values[literal] <= 0:
            continue
        kept.clear()
        if conflict == NONE:
            kept.append(literal)
        find_decisions_behind(s, kept.whole() if conflict == NONE else literals_behind(s, conflict))
        for decision in s.core:
            kept.append(decision ^ 1)
        return True
    return False


@kernel
def _vivify_clause(vivifier: _Vivifier, clause: int) -> int:
    """Return what takes the clause's place."""
    s = vivifier.solver
    for literal in clause_at(s, clause):
        if is_fixed(s, literal):
            return NONE
    unwatch_clause(s, clause)
    is_implied = _assume_false(vivifier, clause)
    backtrack(s, 0)
    if len(vivifier.kept) < len(clause_at(s, clause)):
        return add_clause(s, vivifier.kept.whole())
    if is_implied:
        return NONE
    watch_clause(s, clause)
    return clause


@entry
def _vivify_all(vivifier: _Vivifier, clauses: RowBuffer, turns: Int32s, result: RowBuffer) -> None:
    s = vivifier.solver
    vivifier.frequencies.grow(len(s.values), 0)
    for index in range(row_count(clauses)):
        vivifier.kept.clear()
        for literal in row_at(clauses, index):
            vivifier.kept.append(encode(literal))
            vivifier.frequencies[encode(literal)] += 1
        vivifier.clauses.append(add_clause(s, vivifier.kept.whole()))
    for index in turns:
        if not settle(s) or exhausted(s.budget):
            break
        clause = vivifier.clauses[index]
        if clause != NONE:
            vivifier.clauses[index] = _vivify_clause(vivifier, clause)
            reward(s.budget, _REWARD * (vivifier.clauses[index] != clause))
    for clause in vivifier.clauses:
        if clause != NONE:
            append_coded_row(result, clause_at(s, clause))
