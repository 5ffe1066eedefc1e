"""Whether a formula still implies the XORs that no recovery has found."""

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.formula import NO_VARIABLES, Formula, with_xors
from cnftools._formula.rows import RowBuffer, Rows, is_odd, row_at, row_count
from cnftools._kernels import Int8s, Span, entry, kernel, popcount
from cnftools._runtime.budget import exhausted
from cnftools._sat.loading import new_solver
from cnftools._sat.search import assume, retract, solve
from cnftools._sat.state import SATISFIABLE, UNSATISFIABLE, Solver
from preprocess._mangling.recovery import Recovery
from preprocess._xors.complete.prover import Prover

OPEN, HOLDS, FAILS = range(3)
_LONGEST_BY_CASES, _CONFLICTS = 8, 20


def implications(xors: Rows, formula: Formula, recovery: Recovery, steps: int) -> NDArray[np.int8]:
    """An empty row asks whether the formula has no model. What holds joins `recovery.complete`."""
    complete = recovery.complete
    holds = complete.span.contains(xors) | recovery.is_unsatisfiable
    answers = np.where(holds, HOLDS, FAILS if recovery.is_complete else OPEN).astype(np.int8)
    if (answers == OPEN).any():  # most follow from a few clauses, which is quick to see
        _try_by_cases(new_solver(formula, steps), RowBuffer.reading(xors), answers)
    if len(hard := np.flatnonzero((answers == OPEN) & (xors.lengths() > 0))):
        prover = Prover(with_xors(formula, complete.xors), NO_VARIABLES, steps)
        for index in hard.tolist():
            if prover.budget.is_spent():
                break
            answers[index] = {True: HOLDS, False: FAILS, None: OPEN}[prover.implies(xors[index])]
    complete.rank += int(complete.span.extend(xors.where((answers == HOLDS) & ~holds)).sum())
    answers[(answers == OPEN) & complete.span.contains(xors)] = HOLDS
    return answers


@kernel
def _by_cases(s: Solver, xor: Span) -> int:
    for values in range(1 << len(xor)):
        if popcount(values) & 1 != is_odd(xor):
            retract(s, 0)
            for position in range(len(xor)):
                assume(s, 2 * abs(xor[position]) + 1 - (values >> position & 1))
            outcome = solve(s, _CONFLICTS)
            if outcome != UNSATISFIABLE:
                return FAILS if outcome == SATISFIABLE else OPEN
    return HOLDS


@entry
def _try_by_cases(s: Solver, xors: RowBuffer, answers: Int8s) -> None:
    for index in range(row_count(xors)):
        xor = row_at(xors, index)
        if answers[index] == OPEN and len(xor) <= _LONGEST_BY_CASES and not exhausted(s.budget):
            answers[index] = _by_cases(s, xor)
