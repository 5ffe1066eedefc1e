"""Reads a formula as a circuit: inputs, a definition for each other variable, and checks.

Knowledge spreads from the inputs. Clauses define a variable once their other variables are known,
if they never allow it both values: that takes in every gate, however it is encoded. An XOR defines
its last unknown variable, and with pivoting so does any sum of XORs. Where nothing more follows,
the next unknown variable in a given order becomes an input.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cnftools._circuits.pivoting import Pivoting, make_known, next_solved, start_pivoting, write_row
from cnftools._formula.formula import Formula
from cnftools._formula.roles import COUNTED, DEFINED, roles_of
from cnftools._formula.rows import (
    RowBuffer,
    Rows,
    Variables,
    append_row,
    end_row,
    row_at,
    row_count,
)
from cnftools._formula.variables import mask_of, used_mask
from cnftools._gf2.echelon import Echelon
from cnftools._kernels import Int8s, Int32s, Lists, Span, State, entry, kernel
from cnftools._runtime.budget import Budget, exhausted
from cnftools._sat.refutation import Refuter, refute

COUNTED_INPUT, HIDDEN_INPUT, GATE, SUM = range(4)

_LARGEST_MATRIX = 1 << 26  # bits
_MOST_READY = 200  # clauses that are searched for a definition


class Circuit(NamedTuple):
    """Its models are the formula's, less the variables that are in no constraint.

    Counted inputs come first. They determine the projection, and it determines them.
    """

    variables: Variables  # each after those that define it
    kinds: NDArray[np.int8]
    # A SUM's row is an XOR. A GATE's row names clauses with one literal of the variable, which is
    # true just if one of them forces it.
    definitions: Rows
    clauses: Rows
    checked_clauses: Rows
    checked_xors: Rows

    def inputs(self) -> Variables:
        return self.variables[self.kinds <= HIDDEN_INPUT]


class _Spread(State):
    clauses: RowBuffer
    xors: RowBuffer
    roles: Int8s
    projected_left: int
    is_known: Int8s
    # Constraints are numbered through the clauses and then the XORs.
    occurrences: Lists  # by variable
    unknown: Int32s  # by constraint: how many of its variables
    last: Int32s  # by constraint: the XOR of their numbers
    ready: Lists  # by variable: the clauses in which it alone is unknown
    signs: Int8s  # by variable: 1 if it is positive in one of those, plus 2 if negative
    is_queued: Int8s
    queue: Int32s
    next_queued: int
    ready_xors: Int32s
    pivots: bool
    pivoting: Pivoting
    refuter: Refuter
    forcing: Int32s
    opposing: Int32s
    marks: Int8s  # by variable
    variables: Int32s
    kinds: Int8s
    definitions: RowBuffer
    is_implied: Int8s  # by clause: the definitions make it true
    checked_xors: RowBuffer
    budget: Budget


def oriented(
    formula: Formula, order: Variables, most_inputs: int, budget: Budget, *, pivots: bool
) -> Circuit | None:
    """None past `most_inputs` or the budget. `order` has all variables of the constraints.

    Without `pivots`, gates point as they were written: no XOR defines a gate's output, and it
    is the last to become an input.
    """
    clauses, xors, size = RowBuffer.reading(formula.clauses), formula.xors, formula.num_vars + 1
    roles, columns = roles_of(formula), int(mask_of(formula.num_vars, xors.literals).sum())
    spread = _Spread(
        clauses=clauses,
        xors=RowBuffer.reading(xors),
        roles=roles,
        projected_left=(used_mask(formula) & (roles >= COUNTED)).sum(),
        pivots=pivots and len(xors) * columns <= _LARGEST_MATRIX,
        pivoting=Pivoting(matrix=Echelon(budget=budget), columns=np.full(size, -1)),
        refuter=Refuter(clauses=clauses, values=np.zeros(size), budget=budget),
        is_implied=np.zeros(len(formula.clauses)),
        budget=budget,
    )
    if not _orient(spread, np.ascontiguousarray(order, np.int32), most_inputs):
        return None
    return Circuit(
        spread.variables.take(),
        spread.kinds.take(),
        spread.definitions.take(),
        formula.clauses,
        formula.clauses.where(spread.is_implied.take() == 0),
        spread.checked_xors.take(),
    )


@kernel
def _sign_in(clause: Span, variable: int) -> int:
    for literal in clause:
        if abs(literal) == variable:
            return 1 if literal > 0 else -1
    return 0


@kernel
def _note_ready(s: _Spread, constraint: int) -> None:
    if constraint >= row_count(s.clauses):
        s.ready_xors.append(constraint)
        return
    variable, clause = s.last[constraint], row_at(s.clauses, constraint)
    if len(s.ready[variable]) < _MOST_READY or len(clause) == 1:
        s.ready[variable].append(constraint)
        s.signs[variable] |= 3 if len(clause) == 1 else 1 + (_sign_in(clause, variable) < 0)
        if s.signs[variable] == 3 and not s.is_queued[variable]:
            s.is_queued[variable] = 1
            s.queue.append(variable)


@kernel
def _index_rows(s: _Spread, rows: RowBuffer) -> None:
    s.budget.spent += len(rows.literals)
    for index in range(row_count(rows)):
        constraint, last = len(s.unknown), 0
        for literal in row_at(rows, index):
            s.occurrences[abs(literal)].append(constraint)
            last ^= abs(literal)
        s.unknown.append(len(row_at(rows, index)))
        s.last.append(last)
        if s.unknown[constraint] == 1:
            _note_ready(s, constraint)


@kernel
def _learn(s: _Spread, variable: int, kind: int, defining: int) -> None:
    """Its row is already among the definitions. `defining` is the constraint, for a given XOR."""
    s.is_known[variable] = 1
    s.projected_left -= s.roles[variable] >= COUNTED
    s.variables.append(variable)
    s.kinds.append(kind)
    s.budget.spent += 2 + (len(s.occurrences[variable]) >> 1)
    closed = -1
    for constraint in s.occurrences[variable]:
        s.unknown[constraint] -= 1
        s.last[constraint] ^= variable
        if s.unknown[constraint] == 1:
            _note_ready(s, constraint)
        elif not s.unknown[constraint] and row_count(s.clauses) <= constraint != defining:
            closed = constraint - row_count(s.clauses)
            if not s.pivots:
                append_row(s.checked_xors, row_at(s.xors, closed))
    # One row ends here at most. A given XOR that ends too says the same, and is usually shorter.
    row = make_known(s.pivoting, variable)
    if row >= 0 and kind != SUM and closed >= 0:
        append_row(s.checked_xors, row_at(s.xors, closed))
    elif row >= 0 and kind != SUM:
        write_row(s.pivoting, row, s.checked_xors)


@kernel
def _split_proof(s: _Spread, variable: int, sign: int) -> int:
    """Sort the proof's clauses by their sign. Return the size of those that have `sign`."""
    s.forcing.clear()
    s.opposing.clear()
    size = 0
    for index in s.refuter.used:
        clause = row_at(s.clauses, index)
        if not s.is_implied[index]:  # as a mark, to pass over repeats
            s.is_implied[index] = 1
            is_forcing = _sign_in(clause, variable) == sign
            (s.forcing if is_forcing else s.opposing).append(index)
            size += is_forcing * len(clause)
    for index in s.refuter.used:
        s.is_implied[index] = 0
    return size


@kernel
def _clashes_with_all_forcing(s: _Spread, clause: Span, variable: int) -> bool:
    for literal in clause:
        s.marks[abs(literal)] = (1 if literal > 0 else -1) * (abs(literal) != variable)
    clashing = 0
    for index in s.forcing:
        clashes = False
        for literal in row_at(s.clauses, index):
            clashes |= s.marks[abs(literal)] * literal < 0
        clashing += clashes
    for literal in clause:
        s.marks[abs(literal)] = 0
    s.budget.spent += len(s.forcing)
    return clashing == len(s.forcing)


@kernel
def _try_gate(s: _Spread, variable: int) -> None:
    s.refuter.left_out = variable
    if not refute(s.refuter, s.ready[variable].whole()):
        return
    positive, negative = _split_proof(s, variable, 1), _split_proof(s, variable, -1)
    sign = 1 if not negative or 0 < positive <= negative else -1
    _split_proof(s, variable, sign)
    for index in s.forcing:
        s.is_implied[index] = 1
    for index in s.ready[variable]:
        clause = row_at(s.clauses, index)
        if _sign_in(clause, variable) != sign:
            s.is_implied[index] = _clashes_with_all_forcing(s, clause, variable)
    append_row(s.definitions, s.forcing.whole())
    _learn(s, variable, GATE, -1)


@kernel
def _is_output(s: _Spread, variable: int) -> bool:
    """Whether its clauses could define it, were all else known."""
    s.forcing.clear()
    for constraint in s.occurrences[variable]:
        if constraint < row_count(s.clauses) and len(s.forcing) < _MOST_READY:
            s.forcing.append(constraint)
    s.refuter.left_out = variable
    return refute(s.refuter, s.forcing.whole())


@kernel
def _define_one(s: _Spread) -> bool:
    """Gates go first and sums of XORs last, which keeps definitions as they were written."""
    if s.next_queued < len(s.queue):
        variable = s.queue[s.next_queued]
        s.next_queued, s.is_queued[variable] = s.next_queued + 1, 0
        if not s.is_known[variable]:
            _try_gate(s, variable)
        return True
    if len(s.ready_xors):
        constraint = s.ready_xors.pop()
        if s.unknown[constraint] and (s.pivots or not _is_output(s, s.last[constraint])):
            append_row(s.definitions, row_at(s.xors, constraint - row_count(s.clauses)))
            _learn(s, s.last[constraint], SUM, constraint)
        return True
    row = next_solved(s.pivoting)
    if row >= 0:
        write_row(s.pivoting, row, s.definitions)
        _learn(s, s.pivoting.variables[s.pivoting.matrix.pivots[row]], SUM, -1)
    return row >= 0


@kernel
def _define_all(s: _Spread) -> bool:
    """Return whether the budget lasted."""
    while not exhausted(s.budget):
        if not _define_one(s):
            return True
    return False


@entry
def _orient(s: _Spread, order: Int32s, most_inputs: int) -> bool:
    for flags in (s.is_known, s.signs, s.is_queued, s.marks):
        flags.grow(len(s.roles), 0)
    s.occurrences.grow(len(s.roles), 0)
    s.ready.grow(len(s.roles), 0)
    _index_rows(s, s.clauses)
    _index_rows(s, s.xors)
    if s.pivots:
        start_pivoting(s.pivoting, s.xors, s.checked_xors)
    inputs = 0
    if not _define_all(s):
        return False
    for turn in range(4):
        kind, takes_outputs = COUNTED_INPUT if turn < 2 else HIDDEN_INPUT, turn & 1
        for variable in order:
            is_needed = s.projected_left > 0 or not (s.pivots or takes_outputs)
            may_count = is_needed and s.roles[variable] >= DEFINED
            is_candidate = not s.is_known[variable] and (may_count or kind == HIDDEN_INPUT)
            if is_candidate and (takes_outputs or s.pivots or not _is_output(s, variable)):
                end_row(s.definitions)
                _learn(s, variable, kind, -1)
                inputs += 1
                if inputs > most_inputs or not _define_all(s):
                    return False
    return True
