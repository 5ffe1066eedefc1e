"""ProbSAT: local search from the saved phases, which become the best assignment that it meets."""

from cnftools._kernels import kernel
from cnftools._runtime.budget import exhausted
from cnftools._sat.state import DELETED, FLAGS, HEADER, LEARNT, SIZE, Solver, Walker, clause_at
from cnftools._structures.random import random_below

_SHARE = 0.05  # of the search's propagation
_BASE, _MOST_BREAKS = 2.5, 40  # a flip's chance falls by the base for each clause that it breaks
_GRAINS = 1 << 30


@kernel
def _load(s: Solver, w: Walker) -> None:
    for numbers in (w.clauses, w.starts, w.true_counts, w.broken, w.places, w.flipped):
        numbers.clear()
    w.values.grow(len(s.values), 0)
    for literal in range(len(s.values)):
        is_true = s.phases[literal >> 1] == literal & 1
        w.values[literal] = s.values[literal] > 0 if s.values[literal] else is_true
    w.starts.grow(len(s.values) + 1, 0)
    clause = 0
    while clause < len(s.arena):
        if not s.arena[clause + FLAGS] & (LEARNT | DELETED):
            w.clauses.append(clause)
            for literal in clause_at(s, clause):
                w.starts[literal] += 1
        clause += HEADER + s.arena[clause + SIZE]
    for literal in range(len(s.values)):
        w.starts[literal + 1] += w.starts[literal]
    w.occurrences.grow(w.starts.last(), 0)
    for index in range(len(w.clauses)):
        true = 0
        for literal in clause_at(s, w.clauses[index]):
            w.starts[literal] -= 1
            w.occurrences[w.starts[literal]] = index
            true += w.values[literal]
        w.true_counts.append(true)
        w.places.append(len(w.broken))
        if not true:
            w.broken.append(index)


@kernel
def _pick(s: Solver, w: Walker) -> int:
    """A literal of a broken clause."""
    literals = clause_at(s, w.clauses[w.broken[random_below(s.random, len(w.broken))]])
    total = 0.0
    w.chances.clear()
    for literal in literals:
        if not s.values[literal]:
            breaks = 0
            for at in range(w.starts[literal ^ 1], w.starts[(literal ^ 1) + 1]):
                breaks += w.true_counts[w.occurrences[at]] == 1
            s.budget.spent += 1 + ((w.starts[(literal ^ 1) + 1] - w.starts[literal ^ 1]) >> 3)
            total += _BASE ** -float(min(breaks, _MOST_BREAKS))
        w.chances.append(total)
    drawn, position = total * random_below(s.random, _GRAINS) / _GRAINS, 0
    while w.chances[position] <= drawn:
        position += 1
    return literals[position]


@kernel
def _flip(w: Walker, literal: int) -> None:
    w.values[literal], w.values[literal ^ 1] = 1, 0
    w.flipped.append(literal)
    for at in range(w.starts[literal], w.starts[literal + 1]):
        index = w.occurrences[at]
        w.true_counts[index] += 1
        if w.true_counts[index] == 1:
            w.broken[w.places[index]], w.places[w.broken.last()] = w.broken.last(), w.places[index]
            w.broken.pop()
    for at in range(w.starts[literal ^ 1], w.starts[(literal ^ 1) + 1]):
        index = w.occurrences[at]
        w.true_counts[index] -= 1
        if not w.true_counts[index]:
            w.places[index] = len(w.broken)
            w.broken.append(index)


@kernel
def walk(s: Solver) -> None:
    """At level 0, with everything propagated. It waits until its share pays for the loading."""
    w, schedule = s.walker, s.schedule
    steps = int(_SHARE * (schedule.ticks - schedule.walked_at))
    if steps < len(s.arena) >> 2:
        return
    schedule.walked_at, last_step = schedule.ticks, s.budget.spent + steps
    _load(s, w)
    fewest = len(w.broken)
    while len(w.broken) and s.budget.spent < last_step and not exhausted(s.budget):
        _flip(w, _pick(s, w))
        if len(w.broken) < fewest:
            fewest = len(w.broken)
            for literal in w.flipped:
                s.phases[literal >> 1] = literal & 1
            w.flipped.clear()
