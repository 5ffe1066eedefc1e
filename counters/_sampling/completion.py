"""From values of the variables that preprocessing left projected to those that they define.

Unit propagation runs on 64 samples at once, a bit each, and undoes eliminated gates, XORs and
equivalences. Only a sample that it leaves open goes to the solver.
"""

import numpy as np

from cnftools._formula.formula import Formula
from cnftools._formula.literals import encode
from cnftools._formula.rows import Mask, RowBuffer, Variables, row_at, row_count
from cnftools._kernels import Int8s, Int32s, Int64s, Lists, Span, State, entry, kernel
from cnftools._runtime.budget import Budget, check_time, exhausted
from cnftools._sat.loading import new_solver
from cnftools._sat.search import assume, retract, solve
from cnftools._sat.state import SATISFIABLE, Solver

_LANES, _NO_LIMIT = 64, 1 << 60


class _Lanes(State):
    rows: RowBuffer
    clause_count: int  # the other rows are XORs
    occurrences: Lists  # by variable
    known: Int32s
    wanted: int  # the variables from 1 to this one
    true: Int64s  # by literal code: the samples in which it is known to be
    queue: Int32s
    is_queued: Int8s
    solver: Solver


class Completion:
    def __init__(self, formula: Formula, known: Variables, wanted: int) -> None:
        self.lanes = _Lanes(
            rows=RowBuffer.reading(formula.clauses + formula.xors),
            clause_count=len(formula.clauses),
            known=known,
            wanted=wanted,
            solver=new_solver(formula, any_matrix=True),
        )
        _list_occurrences(self.lanes, formula.num_vars)

    def __call__(self, table: Mask) -> Mask:
        """From a column for each known variable to one for each wanted."""
        lanes, given = self.lanes, np.ascontiguousarray(table).view(np.int8).reshape(-1)
        lanes.solver.budget = Budget()
        full = np.zeros(len(table) * lanes.wanted, np.int8)
        if not _complete(lanes, given, len(table), full):
            check_time()
            raise AssertionError("a sample was lost in preprocessing: please report this bug")
        return full.reshape(len(table), lanes.wanted).view(np.bool_)


@entry
def _list_occurrences(w: _Lanes, num_vars: int) -> None:
    w.occurrences.grow(num_vars + 1, 0)
    w.is_queued.grow(row_count(w.rows), 0)
    for index in range(row_count(w.rows)):
        for literal in row_at(w.rows, index):
            w.occurrences[abs(literal)].append(index)


@kernel
def _open_lanes(w: _Lanes, variable: int) -> int:
    return ~(w.true[2 * variable] | w.true[2 * variable + 1])


@kernel
def _enqueue(w: _Lanes, index: int) -> None:
    if not w.is_queued[index]:
        w.is_queued[index] = 1
        w.queue.append(index)


@kernel
def _imply(w: _Lanes, code: int, lanes: int) -> None:
    lanes &= _open_lanes(w, code >> 1)
    if lanes:
        w.true[code] |= lanes
        for index in w.occurrences[code >> 1]:
            _enqueue(w, index)


@kernel
def _visit(w: _Lanes, row: Span, is_xor: bool) -> None:
    once = twice = odd = some = 0
    for literal in row:
        lanes, true = _open_lanes(w, abs(literal)), w.true[encode(literal)]
        once, twice, odd, some = once | lanes, twice | once & lanes, odd ^ true, some | true
    units = once & ~twice & (-1 if is_xor else ~some)
    if units:
        for literal in row:
            _imply(w, encode(literal), units & ~odd)
            _imply(w, encode(-literal), units & odd)


@kernel
def _propagate(w: _Lanes) -> None:
    for index in range(row_count(w.rows)):
        _enqueue(w, index)
    at = 0
    while at < len(w.queue):
        index, at = w.queue[at], at + 1
        _visit(w, row_at(w.rows, index), index >= w.clause_count)
        w.is_queued[index] = 0
    w.solver.budget.spent += at
    w.queue.clear()


@kernel
def _solve_lane(w: _Lanes, lane: int) -> bool:
    s = w.solver
    retract(s, 0)
    for variable in w.known:
        assume(s, 2 * variable + (w.true[2 * variable + 1] >> lane & 1))
    if solve(s, _NO_LIMIT) != SATISFIABLE:
        return False
    for variable in range(1, w.wanted + 1):
        w.true[2 * variable] |= (s.values[2 * variable] > 0) << lane
    return True


@entry
def _complete(w: _Lanes, given: Int8s, samples: int, full: Int8s) -> bool:
    for first in range(0, samples, _LANES):
        lanes, unfinished = min(_LANES, samples - first), 0
        w.true.clear()
        w.true.grow(2 * len(w.occurrences), 0)
        for lane in range(lanes):
            for at in range(len(w.known)):
                w.true[2 * w.known[at] + 1 - given[(first + lane) * len(w.known) + at]] |= 1 << lane
        _propagate(w)
        for variable in range(1, w.wanted + 1):
            unfinished |= _open_lanes(w, variable)
        for lane in range(lanes):
            if exhausted(w.solver.budget) or (unfinished >> lane & 1 and not _solve_lane(w, lane)):
                return False
            for at in range(w.wanted):
                full[(first + lane) * w.wanted + at] = w.true[2 * at + 2] >> lane & 1
    return True
