"""Which variable to decide next, in two ways.

A move-to-front queue costs almost nothing for each assignment, which suits the thousands of easy
calls. A heap of decaying scores (VSIDS) is steadier on hard ones.
"""

import numpy as np
from numpy.typing import NDArray

from cnftools._kernels import Floats, Int8s, Int32s, Int64s, Span, State, kernel
from cnftools._structures.sorting import item_of, keyed, sort_keys

_DECAY = 0.95
_LARGEST_SCORE = 1e100
_LAST_STAMP = (1 << 31) - (1 << 28)


class Order(State):
    uses_scores: bool
    # The queue, by variable. Item 0 closes the ring: before[0] is the front.
    before: Int32s
    after: Int32s
    stamps: Int32s  # 0 for a variable that is never decided
    clock: int
    cursor: int  # every variable nearer the front is assigned
    # The heap.
    scores: Floats
    increment: float
    decay: float
    heap: Int32s
    places: Int32s  # by variable: its index in the heap, or -1
    bumped: Int64s


@kernel
def grow_order(order: Order, num_vars: int) -> None:
    order.before.grow(num_vars + 1, 0)
    order.after.grow(num_vars + 1, 0)
    order.stamps.grow(num_vars + 1, 0)
    order.scores.grow(num_vars + 1, 0.0)
    order.places.grow(num_vars + 1, -1)
    order.increment, order.decay = order.increment or 1.0, order.decay or _DECAY


@kernel
def _rise(order: Order, variable: int) -> None:
    place, score = order.places[variable], order.scores[variable]
    while place and order.scores[order.heap[(place - 1) >> 1]] < score:
        parent = order.heap[(place - 1) >> 1]
        order.heap[place], order.places[parent] = parent, place
        place = (place - 1) >> 1
    order.heap[place], order.places[variable] = variable, place


@kernel
def _pop_best(order: Order) -> int:
    heap, scores = order.heap, order.scores
    best, last, place = heap[0], heap.pop(), 0
    while 2 * place + 1 < len(heap):
        child = 2 * place + 1
        if child + 1 < len(heap) and scores[heap[child + 1]] > scores[heap[child]]:
            child += 1
        if scores[heap[child]] <= scores[last]:
            break
        heap[place], order.places[heap[child]] = heap[child], place
        place = child
    if len(heap):
        heap[place], order.places[last] = last, place
    order.places[best] = -1
    return best


@kernel
def release(order: Order, variable: int) -> None:
    """The variable is unassigned again."""
    if not order.uses_scores:
        if order.stamps[variable] > order.stamps[order.cursor]:
            order.cursor = variable
    elif order.places[variable] < 0 and order.stamps[variable]:
        order.places[variable] = len(order.heap)
        order.heap.append(variable)
        _rise(order, variable)


@kernel
def _restamp(order: Order) -> None:
    order.clock, variable = 0, order.after[0]
    while variable:
        order.clock += 1
        order.stamps[variable], variable = order.clock, order.after[variable]


@kernel
def _move_to_front(order: Order, variable: int) -> None:
    before, after = order.before, order.after
    if order.cursor == variable:
        order.cursor = before[variable]
    if order.stamps[variable]:
        after[before[variable]], before[after[variable]] = after[variable], before[variable]
    before[variable], after[variable] = before[0], 0
    after[before[0]], before[0] = variable, variable
    order.clock += 1
    order.stamps[variable] = order.clock
    if order.clock > _LAST_STAMP:
        _restamp(order)


@kernel
def _add_score(order: Order, variable: int) -> None:
    order.scores[variable] += order.increment
    if order.places[variable] >= 0:
        _rise(order, variable)


@kernel
def prefer(order: Order, variable: int) -> None:
    """Make the variable one to decide, ahead of the others for now."""
    _move_to_front(order, variable)
    _add_score(order, variable)
    release(order, variable)


@kernel
def fade_scores(order: Order, factor: float) -> None:
    order.increment /= factor
    if order.increment > _LARGEST_SCORE:
        for variable in range(len(order.scores)):
            order.scores[variable] /= _LARGEST_SCORE
        order.increment /= _LARGEST_SCORE


@kernel
def bump(order: Order, variables: Int32s) -> None:
    """Favour the assigned variables that took part in a conflict."""
    if order.uses_scores:
        for variable in variables:
            _add_score(order, variable)
        fade_scores(order, order.decay)
        return
    order.bumped.clear()
    for variable in variables:
        if order.stamps[variable]:
            order.bumped.append(keyed(order.stamps[variable], variable))
    sort_keys(order.bumped, 0, len(order.bumped))
    for word in order.bumped:
        _move_to_front(order, item_of(word))


@kernel
def use_scores(order: Order, wanted: bool) -> None:
    order.uses_scores = wanted
    for variable in range(1, len(order.stamps)):
        release(order, variable)


@kernel
def follow_order(order: Order, other: Order, is_shared: Int8s) -> None:
    """The shared variables go to the front as the other has them, and take its scores and mode."""
    variable = other.after[0]
    while variable:
        if variable < len(is_shared) and is_shared[variable] and order.stamps[variable]:
            _move_to_front(order, variable)
            order.scores[variable] = other.scores[variable] / other.increment
        variable = other.after[variable]
    use_scores(order, other.uses_scores)


@kernel
def next_variable(order: Order, values: Int8s) -> int:
    """0 if all are assigned."""
    if order.uses_scores:
        while len(order.heap):
            if not values[2 * order.heap[0]]:
                return order.heap[0]
            _pop_best(order)
        return 0
    variable = order.cursor
    while variable and values[2 * variable]:
        variable = order.before[variable]
    order.cursor = variable
    return variable


@kernel
def comes_before(order: Order, variable: int, other: int) -> bool:
    if order.uses_scores:
        return order.scores[variable] > order.scores[other]
    return order.stamps[variable] > order.stamps[other]


@kernel
def is_decidable(order: Order, variable: int) -> bool:
    return order.stamps[variable] != 0


@kernel
def activity_of(order: Order, variable: int) -> float:
    """In units of what the next conflict would add."""
    return order.scores[variable] / order.increment


@kernel
def decide_only_on_request(order: Order, decay: float) -> None:
    """Scores start afresh, and a variable is decided only between `offer` and `withdraw`."""
    order.uses_scores, order.decay = True, decay
    for variable in range(len(order.stamps)):
        order.stamps[variable], order.scores[variable] = 0, 0.0


@kernel
def offer(order: Order, variables: Span) -> None:
    for variable in variables:
        order.stamps[variable] = 1
        release(order, variable)


@kernel
def withdraw(order: Order, offered: Span) -> None:
    order.heap.clear()
    for variable in offered:
        order.stamps[variable], order.places[variable] = 0, -1


def activities(order: Order) -> NDArray[np.float64]:
    return np.asarray(order.scores.array() / (order.increment or 1))


def adopt_activities(order: Order, others: NDArray[np.float64]) -> None:
    """No variable may be on offer."""
    order.scores.assign(others * order.increment)
