"""Unit propagation on 512 partial assignments at once, each in one lane of a block.

A literal's block has the lanes in which it is true. Clauses are visited in the order of their
highest variables, so a circuit that is numbered from its inputs takes about two sweeps.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.formula import Formula
from cnftools._formula.rows import Mask, Variables
from cnftools._formula.xor_clauses import xors_as_clauses
from cnftools._kernels import (
    Block,
    Blocks,
    Int32s,
    Int64s,
    State,
    is_zero,
    kernel,
    spread,
    trailing_zeros,
    wide_entry,
)
from cnftools._listing.weighing import Assignments
from cnftools._runtime.budget import Budget, exhausted

LANES = 512

_ALIVE = 0  # the block of no literal: the lanes that have met no conflict
_VISITS_A_STEP = 2
_STEPS_A_RUN, _STEPS_A_COLUMN = 5000, 60  # for the Python around the kernels


class Wires(State):
    """The clauses, which any number of threads may read."""

    literals: Int32s
    offsets: Int32s
    occurrences: Int32s
    starts: Int32s  # by literal, into those
    units: Int32s
    used: Int32s


class _Lanes(State):
    wires: Wires
    true: Blocks  # by literal
    due: Int64s  # a bit for each clause that may have become a unit
    due_words: Int64s  # and one for each word of those
    budget: Budget


def wires_of(formula: Formula) -> Wires:
    """An empty clause is left out."""
    formula = xors_as_clauses(formula)
    clauses = formula.clauses.where(formula.clauses.lengths() > 0)
    highest = np.abs(clauses.literals[clauses.offsets[1:] - 1])
    clauses = clauses.at(np.argsort(highest, kind="stable"))
    codes = _codes(clauses.literals)
    counts = np.bincount(codes, minlength=2 * formula.num_vars + 2)
    return Wires(
        literals=codes,
        offsets=clauses.offsets,
        occurrences=clauses.owners()[np.argsort(codes, kind="stable")],
        starts=np.append(0, np.cumsum(counts)),
        units=_codes(clauses.table(1)[:, 0]),
        used=np.flatnonzero(counts[::2] + counts[1::2]),
    )


def _codes(literals: Variables) -> Variables:
    return np.asarray(2 * np.abs(literals) + (literals < 0))


class Outcome(NamedTuple):
    rows: Assignments  # with what they imply
    is_alive: Mask  # it met no conflict
    is_model: Mask  # it has no open variable, and is seen to extend to a model


class Propagator:
    def __init__(self, wires: Wires, variables: Variables) -> None:
        words = (len(wires.offsets) >> 6) + 1
        self._lanes = _Lanes(wires=wires, due=np.zeros(words), due_words=np.zeros((words >> 6) + 1))
        self._true, self._variables = self._lanes.true.allocate(len(wires.starts) - 1), variables

    def run(self, rows: Assignments, budget: Budget) -> Outcome:
        lanes, true, variables = self._lanes, self._true, self._variables
        lanes.budget, count = budget, len(rows)
        budget.spent += _STEPS_A_RUN + _STEPS_A_COLUMN * len(variables)
        true[:] = 0
        true[_ALIVE] = _packed(np.ones((count, 1), np.bool_))
        true[2 * variables], true[2 * variables + 1] = _packed(rows > 0), _packed(rows < 0)
        _propagate_from(lanes, np.concatenate([2 * variables, 2 * variables + 1]))
        rows = _unpacked(true[2 * variables], count) - _unpacked(true[2 * variables + 1], count)
        is_alive = _unpacked(true[:1], count)[:, 0] > 0
        true[_ALIVE] = _packed((is_alive & rows.all(axis=1))[:, None])
        _guess_the_rest(lanes)
        return Outcome(rows, is_alive, _unpacked(true[:1], count)[:, 0] > 0)


def _packed(flags: Mask) -> NDArray[np.uint8]:
    columns = np.zeros((flags.shape[1], LANES), np.bool_)
    columns[:, : len(flags)] = flags.T
    return np.packbits(columns, axis=1)


def _unpacked(blocks: NDArray[np.uint8], count: int) -> Assignments:
    return np.unpackbits(blocks, axis=1, count=count).T.view(np.int8)


@kernel
def _make_true(lanes: _Lanes, literal: int, where: Block) -> None:
    w = lanes.wires
    lanes.true[literal] = lanes.true[literal] | where
    for at in range(w.starts[literal ^ 1], w.starts[(literal ^ 1) + 1]):
        clause = w.occurrences[at]
        lanes.due[clause >> 6] |= 1 << (clause & 63)
        lanes.due_words[clause >> 12] |= 1 << (clause >> 6 & 63)


@kernel
def _visit(lanes: _Lanes, clause: int) -> None:
    w, true = lanes.wires, lanes.true
    satisfied, one, two = ~true[_ALIVE], spread(0), spread(0)  # so many literals are not false
    for at in range(w.offsets[clause], w.offsets[clause + 1]):
        literal = w.literals[at]
        satisfied = satisfied | true[literal]
        one, two = one | ~true[literal ^ 1], two | one & ~true[literal ^ 1]
    tight = ~(satisfied | two)
    if is_zero(tight):
        return
    true[_ALIVE] = true[_ALIVE] & (one | ~tight)
    for at in range(w.offsets[clause], w.offsets[clause + 1]):
        implied = tight & ~true[w.literals[at] ^ 1]
        if not is_zero(implied):
            _make_true(lanes, w.literals[at], implied)


@kernel
def _propagate(lanes: _Lanes) -> None:
    """It always finishes, so a budget only counts it, and lets Ctrl-C in."""
    due, due_words, visits = lanes.due, lanes.due_words, 1
    while visits:
        visits = 0
        for index in range(len(due_words)):
            while due_words[index]:
                word = 64 * index + trailing_zeros(due_words[index])
                while due[word]:
                    clause = 64 * word + trailing_zeros(due[word])
                    due[word] &= due[word] - 1
                    _visit(lanes, clause)
                    visits += 1
                due_words[index] &= ~(1 << (word & 63))
        lanes.budget.spent += 1 + visits // _VISITS_A_STEP + (len(due_words) >> 4)
        exhausted(lanes.budget)


@wide_entry
def _propagate_from(lanes: _Lanes, literals: Int32s) -> None:
    lanes.budget.spent += len(lanes.true) >> 3
    for literal in literals:
        _make_true(lanes, literal, spread(0))
    for literal in lanes.wires.units:
        lanes.true[_ALIVE] = lanes.true[_ALIVE] & ~lanes.true[literal ^ 1]
        _make_true(lanes, literal, lanes.true[_ALIVE])
    _propagate(lanes)


@wide_entry
def _guess_the_rest(lanes: _Lanes) -> None:
    """Each open variable in turn is made false. The lanes that stay alive are then models."""
    true = lanes.true
    for variable in lanes.wires.used:
        if is_zero(true[_ALIVE]):
            return
        is_open = true[_ALIVE] & ~(true[2 * variable] | true[2 * variable + 1])
        if not is_zero(is_open):
            _make_true(lanes, 2 * variable + 1, is_open)
            _propagate(lanes)
