"""Lists disjoint cubes with one solver, which keeps what it learns.

A model's cube leaves open each listed variable that no clause needs, with the other variables as
they are. A clause then blocks the cube, and later cubes must satisfy that too.
"""

import numpy as np

from cnftools._formula.formula import Formula
from cnftools._formula.literals import encode
from cnftools._formula.rows import RowBuffer, Variables, append_coded_row, row_at, row_count
from cnftools._formula.variables import mask_of
from cnftools._kernels import Int8s, Int32s, Lists, State, entry, kernel
from cnftools._listing.weighing import Assignments
from cnftools._runtime.budget import UNLIMITED, Budget, exhausted
from cnftools._sat.analyze import shorten_false_clause
from cnftools._sat.clauses import add_clause
from cnftools._sat.loading import new_solver, prefer_variables
from cnftools._sat.search import solve
from cnftools._sat.state import SATISFIABLE, UNKNOWN, UNSATISFIABLE, Solver

_MOST_CUBES, _MOST_LITERALS = 1 << 15, 20_000_000  # blocking clauses slow the solver down
_FIXED, _LOOSE, _OPEN = range(3)


class _Lister(State):
    solver: Solver
    listed: Int32s
    kinds: Int8s  # by variable: whether a cube may leave it open, and whether this one does
    clauses: RowBuffer  # those with a loose variable
    lists: Lists  # by literal
    indexed: int  # of the clauses
    cubes: Int8s
    found: int


class Cubes:
    def __init__(self, formula: Formula, listed: Variables) -> None:
        clauses, size = formula.clauses, formula.num_vars
        is_loose = mask_of(size, listed) & ~mask_of(size, formula.xors.literals)
        has_loose = clauses.with_literals(is_loose[np.abs(clauses.literals)]).lengths() > 0
        self._lister = _Lister(
            solver=(solver := new_solver(formula)),
            listed=listed,
            kinds=np.append(is_loose, np.zeros(solver.num_vars - size)) * _LOOSE,
            clauses=RowBuffer.copying(clauses.where(has_loose)),
        )
        prefer_variables(solver, listed)
        self._most = min(_MOST_CUBES, _MOST_LITERALS // (len(listed) + 1) + 1)
        self.is_done = self.has_given_up = False

    @property
    def found(self) -> int:
        return self._lister.found

    def advance(self, budget: Budget, most: int = UNLIMITED) -> Assignments:
        """The cubes that the budget is enough for, until there are so many in all."""
        lister, before = self._lister, self.found
        lister.solver.budget = budget
        self.is_done = _list_cubes(lister, min(most, self._most)) == UNSATISFIABLE
        self.has_given_up = self.found >= self._most and not self.is_done
        return lister.cubes.take().reshape(self.found - before, len(lister.listed))


@kernel
def _index_new_clauses(lister: _Lister) -> None:
    lister.lists.grow(2 * len(lister.kinds), 0)
    for index in range(lister.indexed, row_count(lister.clauses)):
        for literal in row_at(lister.clauses, index):
            if lister.kinds[abs(literal)]:
                lister.lists[encode(literal)].append(index)
    lister.indexed = row_count(lister.clauses)


@kernel
def _is_needed(lister: _Lister, literal: int) -> bool:
    s = lister.solver
    for index in lister.lists[literal]:
        s.budget.spent += 1
        holds = False
        for other in row_at(lister.clauses, index):
            code = encode(other)
            if s.values[code] > 0 and code != literal and lister.kinds[code >> 1] != _OPEN:
                holds = True
                break
        if not holds:
            return True
    return False


@kernel
def _block_cube(lister: _Lister) -> None:
    s, blocking = lister.solver, lister.solver.analysis.learnt
    _index_new_clauses(lister)
    blocking.clear()
    for variable in lister.listed:
        true = 2 * variable + (s.values[2 * variable] < 0)
        if lister.kinds[variable] == _LOOSE and not _is_needed(lister, true):
            lister.kinds[variable] = _OPEN
            lister.cubes.append(0)
        else:
            blocking.append(true ^ 1)
            lister.cubes.append(s.values[2 * variable])
    for variable in lister.listed:
        lister.kinds[variable] = min(lister.kinds[variable], _LOOSE)
    shorten_false_clause(s)
    append_coded_row(lister.clauses, blocking.whole())
    add_clause(s, blocking.whole())


@entry
def _list_cubes(lister: _Lister, most: int) -> int:
    while lister.found < most and not exhausted(lister.solver.budget):
        outcome = solve(lister.solver, UNLIMITED >> 1)
        if outcome != SATISFIABLE:
            return outcome
        _block_cube(lister)
        lister.found += 1
    return UNKNOWN
