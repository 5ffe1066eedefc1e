"""Narrows an order by moving one variable at a time to the best place near it."""

import math

from cnftools._decomposition.path.graph import Graph, cost_of
from cnftools._formula.rows import row_at
from cnftools._kernels import Floats, Int32s, State, entry, kernel
from cnftools._runtime.budget import exhausted
from cnftools._structures.random import random_below

_NOWHERE, _WIDEST = 1 << 30, 1000
_REACH, _GROWTH = 32, 0.05  # a gentler growth than the cost's has fewer local minima


class Sifting(State):
    graph: Graph
    order: Int32s
    places: Int32s  # by variable
    earliest: Int32s  # by variable: the first of it and its neighbours
    widths: Int32s  # by the number of variables placed
    low: int  # the first place that the variable being moved may go to
    changes: Int32s  # from there on: the width that it would add in each place
    penalties: Floats  # by width
    cost: float


@kernel
def _earliest(s: Sifting, variable: int, left_out: int) -> int:
    """Of the variable and its neighbours; 0 if there is none."""
    best = 0 if variable == left_out else variable
    s.graph.budget.spent += len(s.graph.neighbours[variable]) >> 4
    for other in s.graph.neighbours[variable]:
        if other != left_out and s.places[other] < s.places[best]:
            best = other
    return best


@kernel
def _note_saving(s: Sifting, moved: int, place: int) -> None:
    """The moved variable adds one less if it comes after the one in this place."""
    at = max(place + (place < s.places[moved]) - s.low, 0)
    if at < len(s.changes):
        s.changes[at] -= 1


@kernel
def _find_changes(s: Sifting, moved: int, low: int, high: int) -> None:
    g, s.low = s.graph, low
    s.changes.clear()
    s.changes.grow(high - low + 1, 0)
    s.changes[0] = len(g.neighbours[moved]) + len(g.long_rows[moved])
    _note_saving(s, moved, s.places[_earliest(s, moved, moved)])
    for other in g.neighbours[moved]:
        if s.earliest[other] == moved:
            s.earliest[other] = _earliest(s, other, moved)
        _note_saving(s, moved, s.places[s.earliest[other]])
    for index in g.long_rows[moved]:
        first, last = _NOWHERE, 0
        g.budget.spent += len(row_at(g.rows, index)) >> 3
        for literal in row_at(g.rows, index):
            if abs(literal) != moved:
                first, last = min(first, s.places[abs(literal)]), max(last, s.places[abs(literal)])
        _note_saving(s, moved, first)
        _note_saving(s, moved, last)
    for at in range(1, len(s.changes)):
        s.changes[at] += s.changes[at - 1]
    g.budget.spent += 4 + (len(g.neighbours[moved]) + high - low >> 3)


@kernel
def _widths_at(s: Sifting, place: int, direction: int) -> tuple[int, int]:
    """Of the one cut that changes when the moved variable goes a step further, to this place."""
    cut = place + (direction < 0)
    if direction > 0:
        return s.widths[cut], s.widths[cut + 1] - s.changes[place - s.low]
    return s.widths[cut], s.widths[cut - 1] + s.changes[place - s.low]


@kernel
def _best_place(s: Sifting, start: int) -> int:
    """A tie goes to the furthest, so that variables keep moving."""
    best, lowest, first_direction = start, 0.0, 2 * random_below(s.graph.random, 2) - 1
    for direction in (first_direction, -first_direction):
        place, gain = start + direction, 0.0
        while s.low <= place < s.low + len(s.changes):
            old, new = _widths_at(s, place, direction)
            gain += s.penalties[min(new, _WIDEST)] - s.penalties[min(old, _WIDEST)]
            if gain <= lowest:
                best, lowest = place, gain
            place += direction
    return best


@kernel
def _move(s: Sifting, start: int, stop: int) -> None:
    moved, direction = s.order[start], 1 if stop > start else -1
    for place in range(start + direction, stop + direction, direction):
        s.widths[place + (direction < 0)] = _widths_at(s, place, direction)[1]
        s.order[place - direction] = s.order[place]
        s.places[s.order[place]] = place - direction
    s.order[stop], s.places[moved] = moved, stop
    s.earliest[moved] = _earliest(s, moved, 0)
    for other in s.graph.neighbours[moved]:
        if stop < s.places[s.earliest[other]]:
            s.earliest[other] = moved


@kernel
def _measure(s: Sifting) -> None:
    s.places.grow(len(s.graph.neighbours), _NOWHERE)
    s.earliest.grow(len(s.places), 0)
    s.widths.grow(len(s.order) + 1, 0)
    for place in range(len(s.order)):
        s.places[s.order[place]] = place
    for variable in s.order:
        s.earliest[variable] = _earliest(s, variable, 0)
    for place in range(len(s.order)):
        _find_changes(s, s.order[place], place, place)
        s.widths[place + 1] = s.widths[place] + s.changes[0]
        _move(s, place, place)
    for width in range(_WIDEST + 1):
        s.penalties.append(math.exp(_GROWTH * width))


@entry
def sift(s: Sifting, rounds: int) -> None:
    _measure(s)
    size = len(s.order)
    for turn in range(rounds * size):
        if exhausted(s.graph.budget):
            break
        place = random_below(s.graph.random, size)
        reach = _REACH << (2 if turn & 7 == 0 else 0)
        _find_changes(s, s.order[place], max(place - reach, 0), min(place + reach, size - 1))
        _move(s, place, _best_place(s, place))
    for width in s.widths:
        s.cost += cost_of(width)
