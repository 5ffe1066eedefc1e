"""The XORs that a few clauses imply together, as those of "exactly k" do in any encoding.

A neighbourhood grows from a clause by the variable that completes the most other clauses, so it
takes in one constraint's helpers before it strays. Complete recovery then works on it alone, which
it can even if the whole formula has no model. Each size is tried for as long as it finds anything.
"""

from collections.abc import Iterator

import numpy as np

from cnftools._formula.formula import Formula, assemble, changed
from cnftools._formula.rows import RowBuffer, Rows, row_at, row_count
from cnftools._formula.xor_clauses import xors_as_clauses
from cnftools._gf2.xor_span import XorSpan
from cnftools._kernels import Int8s, Int32s, Lists, State, entry, kernel
from cnftools._runtime.budget import Budget, scaled
from preprocess._replacing import replaced
from preprocess._xors.complete.implied_xors import implied_xors

_SIZES = (14, 50, 250)  # variables
_STEPS = 200_000_000
_PATIENCE = 4  # neighbourhoods in vain, and as many more as were not
_STEPS_A_VARIABLE, _STEPS_IN_PYTHON = 10_000, 200_000
_MOST_OCCURRENCES = 5000
_FOR_COMPLETING = 8  # a clause counts so much more than one that lacks two variables
_FALSE = Rows.of([[]])


class _Grower(State):
    clauses: RowBuffer
    occurrences: Lists  # by variable
    is_member: Int8s  # by variable
    scores: Int32s  # by variable
    present: Int32s  # by clause: how many of its variables are members
    members: Int32s
    candidates: Int32s
    inside: Int32s
    budget: Budget


def neighbourhood_xors(formula: Formula, effort: float = 1.0) -> Iterator[Rows]:
    """Each neighbourhood's new ones. A row may be unsorted, a unit, or at last empty."""
    steps = scaled(_STEPS, effort)
    pairs = formula.xors.where(formula.xors.lengths() == 2)
    clauses = xors_as_clauses(changed(formula, xors=pairs)).clauses
    grower = _Grower(clauses=RowBuffer.reading(clauses), budget=(budget := Budget(steps)))
    _index(grower, formula.num_vars)
    span = XorSpan(Budget(steps))
    span.extend(Rows.of_table(clauses.table(1)) + formula.xors)
    lengths = clauses.lengths()
    shuffled = np.random.default_rng(0).permutation(len(clauses))
    seeds = shuffled[np.argsort(-np.minimum(lengths[shuffled], _SIZES[0]), kind="stable")]
    for size in _SIZES:
        is_seen, patience = (lengths < 2) | (lengths > _SIZES[-1]), _PATIENCE
        for seed in (seed for seed in seeds if not is_seen[seed]):
            if patience <= 0 or budget.is_spent():
                break
            _grow(grower, int(seed), size)
            is_seen[inside := grower.inside.take()] = True
            xors = _implied_by(clauses.at(inside), budget)
            xors = xors.where(span.extend(xors))
            if span.contains(_FALSE)[0]:
                yield xors + _FALSE
                return
            yield xors
            patience += 1 if len(xors) else -1


def _implied_by(clauses: Rows, budget: Budget) -> Rows:
    variables, numbered = clauses.compacted()
    steps = _STEPS_A_VARIABLE * len(variables)
    xors, is_complete = implied_xors(assemble(num_vars=len(variables) - 1, clauses=numbered), steps)
    budget.spent += _STEPS_IN_PYTHON + steps // (10 if is_complete else 1)
    return replaced(xors, variables)


@entry
def _index(g: _Grower, num_vars: int) -> None:
    g.occurrences.grow(num_vars + 1, 0)
    g.is_member.grow(num_vars + 1, 0)
    g.scores.grow(num_vars + 1, 0)
    g.present.grow(row_count(g.clauses), 0)
    for index in range(row_count(g.clauses)):
        for literal in row_at(g.clauses, index):
            if len(g.occurrences[abs(literal)]) < _MOST_OCCURRENCES:
                g.occurrences[abs(literal)].append(index)


@kernel
def _admit(g: _Grower, variable: int) -> None:
    g.is_member[variable] = 1
    g.members.append(variable)
    g.budget.spent += len(g.occurrences[variable])
    for index in g.occurrences[variable]:
        g.present[index] += 1
        clause = row_at(g.clauses, index)
        lacking = len(clause) - g.present[index]
        if not lacking:
            g.inside.append(index)
        for at in range(len(clause) * (0 < lacking <= 2)):
            other = abs(clause[at])
            if not g.is_member[other]:
                if not g.scores[other]:
                    g.candidates.append(other)
                g.scores[other] += _FOR_COMPLETING if lacking == 1 else 1


@kernel
def _best_candidate(g: _Grower) -> int:
    best = 0
    g.budget.spent += len(g.candidates) >> 3
    for variable in g.candidates:
        if not g.is_member[variable] and g.scores[variable] > g.scores[best]:
            best = variable
    return best


@entry
def _grow(g: _Grower, seed: int, size: int) -> None:
    """Fill `inside`."""
    for literal in row_at(g.clauses, seed):
        _admit(g, abs(literal))
    while len(g.members) < size:
        variable = _best_candidate(g)
        if not variable:
            break
        _admit(g, variable)
    while len(g.candidates):
        g.scores[g.candidates.pop()] = 0
    while len(g.members):
        variable = g.members.pop()
        g.is_member[variable] = 0
        for index in g.occurrences[variable]:
            g.present[index] = 0
