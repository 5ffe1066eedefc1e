"""Builds orders by always placing a variable that adds little width, with random preferences."""

from cnftools._decomposition.path.graph import HOPELESS_WIDTH, Graph, cost_of
from cnftools._formula.rows import row_at, row_count
from cnftools._kernels import Int8s, Int32s, State, entry, kernel
from cnftools._runtime.budget import exhausted
from cnftools._structures.random import random_below

_WAITING, _CROSSING, _PLACED = range(3)


class Greedy(State):
    graph: Graph
    by_rank: Int32s  # the variables along the formula
    ranks: Int32s  # by variable
    status: Int8s
    changes: Int32s  # by variable: what placing it next would add to the width
    pulls: Int32s  # by variable: how strongly the placed ones draw it
    unplaced: Int32s  # by row
    candidates: Int32s
    order: Int32s
    best: Int32s
    best_cost: float


@kernel
def _reset(s: Greedy) -> None:
    g = s.graph
    for index in range(len(s.by_rank)):
        variable = s.by_rank[index]
        s.status[variable], s.pulls[variable], s.ranks[variable] = _WAITING, 0, index
        s.changes[variable] = len(g.neighbours[variable]) + len(g.long_rows[variable])
    for index in range(len(s.unplaced)):
        s.unplaced[index] = len(row_at(g.rows, index))
    g.budget.spent += 20 + (len(s.by_rank) + len(s.unplaced) >> 3)
    s.candidates.clear()
    s.order.clear()


@kernel
def _cross(s: Greedy, variable: int) -> None:
    if s.status[variable] == _WAITING:
        s.status[variable] = _CROSSING
        s.changes[variable] -= 1
        s.graph.budget.spent += len(s.graph.neighbours[variable]) >> 3
        for other in s.graph.neighbours[variable]:
            s.changes[other] -= 1


@kernel
def _pull(s: Greedy, variable: int, strength: int) -> None:
    if not s.pulls[variable]:
        s.candidates.append(variable)
        s.pulls[variable] = 1 + random_below(s.graph.random, 16)
    s.pulls[variable] += strength


@kernel
def _place(s: Greedy, variable: int, pull: int) -> None:
    g = s.graph
    _cross(s, variable)
    s.status[variable] = _PLACED
    s.order.append(variable)
    for other in g.neighbours[variable]:
        _cross(s, other)
        _pull(s, other, pull)
    for index in g.long_rows[variable]:
        row = row_at(g.rows, index)
        is_opened = s.unplaced[index] == len(row)
        s.unplaced[index] -= 1
        g.budget.spent += len(row) >> 3
        for literal in row:
            s.changes[abs(literal)] -= int(is_opened) + int(s.unplaced[index] == 1)
            _pull(s, abs(literal), pull // len(row))


@kernel
def _take_candidate(s: Greedy, slope: int, ageing: int) -> int:
    candidates, best, lowest = s.candidates, 0, 1 << 60
    for at in range(len(candidates)):
        variable = candidates[at]
        s.pulls[variable] += ageing
        score = 1024 * s.changes[variable] - s.pulls[variable] + slope * s.ranks[variable]
        if score < lowest:
            best, lowest = at, score
    s.graph.budget.spent += 4 + (len(candidates) >> 4)
    variable, candidates[best] = candidates[best], candidates.last()
    candidates.pop()
    return variable


@kernel
def _try_order(s: Greedy) -> None:
    """Gives up once it cannot be the cheapest."""
    random, size = s.graph.random, len(s.by_rank)
    pull, ageing = 16 << random_below(random, 7), random_below(random, 4) ** 2
    slope, direction = 1 << random_below(random, 10) >> 2, 2 * random_below(random, 2) - 1
    start, width, cost = 0 if direction > 0 else size - 1, 0, 0.0
    _reset(s)
    if not slope:
        _pull(s, s.by_rank[random_below(random, size)], 0)
    while len(s.order) < size:
        while not len(s.candidates):
            _pull(s, s.by_rank[start], 0)
            start += direction
        variable = _take_candidate(s, slope * direction, ageing)
        width += s.changes[variable]
        cost += cost_of(width)
        if cost >= s.best_cost or width > HOPELESS_WIDTH or exhausted(s.graph.budget):
            return
        _place(s, variable, pull)
    s.best_cost = cost
    s.best.clear()
    for variable in s.order:
        s.best.append(variable)


@entry
def try_orders(s: Greedy, tries: int) -> None:
    for vector in (s.ranks, s.changes, s.pulls):
        vector.grow(len(s.graph.neighbours), 0)
    s.status.grow(len(s.ranks), 0)
    s.unplaced.grow(row_count(s.graph.rows), 0)
    for _ in range(tries):
        _try_order(s)
