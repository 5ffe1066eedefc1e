"""Shows that a handful of clauses have no model, by plain DPLL with no solver to set up."""

from cnftools._formula.rows import RowBuffer, row_at
from cnftools._kernels import Int8s, Int32s, Span, State, kernel
from cnftools._runtime.budget import Budget

_VISITS_A_LITERAL = 64  # so the clauses at hand bound the work
_SATISFIED = -1


class Refuter(State):
    clauses: RowBuffer
    values: Int8s  # by variable: 1 true, -1 false
    stack: Int32s  # the clauses to refute, then those still open at each depth
    trail: Int32s
    used: Int32s  # the clauses of the proof, with repeats
    left_out: int  # a variable whose literals all count as false
    # With an XOR over all of the clauses' variables, models that satisfy it do not count.
    xor_size: int
    xor_is_odd: bool
    allowance: int
    budget: Budget


@kernel
def _open_literals(r: Refuter, clause: Span) -> tuple[int, int]:
    """How many there are, and the first."""
    count = first = 0
    for literal in clause:
        if r.values[abs(literal)] * literal > 0:
            return _SATISFIED, 0
        if not r.values[abs(literal)] and abs(literal) != r.left_out:
            count, first = count + 1, first or literal
    return count, first


@kernel
def _assign(r: Refuter, literal: int) -> None:
    r.values[abs(literal)] = 1 if literal > 0 else -1
    r.trail.append(literal)


@kernel
def _undo(r: Refuter, length: int) -> None:
    while len(r.trail) > length:
        r.values[abs(r.trail.pop())] = 0


@kernel
def _satisfies_xor(r: Refuter) -> bool:
    odd = False
    for literal in r.trail:
        odd ^= literal > 0
    return 0 < r.xor_size == len(r.trail) and odd == r.xor_is_odd


@kernel
def _has_no_model(r: Refuter, start: int) -> bool:
    stop, assigned, branch, shortest = len(r.stack), len(r.trail), 0, 1 << 40
    for at in range(start, stop):
        clause = row_at(r.clauses, r.stack[at])
        r.allowance -= len(clause)
        count, literal = _open_literals(r, clause)
        if count == 0:
            r.used.append(r.stack[at])
            return True
        if count == 1:
            r.used.append(r.stack[at])
            _assign(r, literal)
        elif count != _SATISFIED:
            r.stack.append(r.stack[at])
            if count < shortest:
                branch, shortest = literal, count
    if not branch or r.allowance < 0:
        return not branch and _satisfies_xor(r)
    if len(r.trail) > assigned:
        return _has_no_model(r, stop)
    still_open = len(r.stack)
    for literal in (branch, -branch):
        _assign(r, literal)
        if not _has_no_model(r, stop):
            return False
        _undo(r, assigned)
        r.stack.truncate(still_open)
    return True


@kernel
def refute(r: Refuter, indices: Span) -> bool:
    """False if there is a model, or if the proof would be long for these clauses."""
    r.stack.clear()
    r.used.clear()
    allowed = 0
    for index in indices:
        r.stack.append(index)
        allowed += _VISITS_A_LITERAL * len(row_at(r.clauses, index))
    r.allowance = allowed
    is_refuted = _has_no_model(r, 0)
    _undo(r, 0)
    r.budget.spent += 1 + ((allowed - r.allowance) >> 3)
    return is_refuted
