"""Orders a sum of many XORs, two at a time, so that the partial sums stay short.

The shortest row goes next, with the partner that leaves the shortest result. As in a Huffman code
few rows are long, so n literals take about n log n steps. Variables are ranked in the order in
which they cancel, which puts those that cancel together in the same subtree of `trees`.
"""

from cnftools._kernels import Int8s, Int32s, Lists, State, kernel
from cnftools._runtime.budget import poll_signals

MOST_DIRECT = 7  # variables in two rows that are summed with no fresh variable


class Plan(State):
    rows: Lists  # the given ones, then each sum; a long sum's variables are dropped once used
    odds: Int8s  # by row
    merges: Int32s  # the pair of rows behind each sum
    order: Int32s  # the sums, last first
    ranks: Int32s  # by variable
    ranked: int
    occurrences: Lists  # by variable: the rows still to be summed
    by_length: Lists
    is_spent: Int8s  # by row
    shared: Int32s  # by row
    neighbours: Int32s
    loose: Int32s  # rows that share no variable with another
    marks: Int8s  # by variable


@kernel
def begin_plan(plan: Plan, count: int, num_vars: int) -> None:
    """The caller then fills the first `count` rows and their `odds`."""
    plan.rows.grow(2 * count, 0)
    for row in range(2 * count):
        plan.rows[row].clear()
    plan.odds.clear()
    plan.merges.clear()
    plan.order.clear()
    plan.loose.clear()
    plan.is_spent.clear()
    plan.is_spent.grow(2 * count, 0)
    plan.shared.grow(2 * count, 0)
    plan.ranks.grow(num_vars + 1, 0)
    plan.marks.grow(num_vars + 1, 0)
    plan.occurrences.grow(num_vars + 1, 0)
    plan.ranked = 0


@kernel
def _enter(plan: Plan, row: int) -> None:
    for variable in plan.rows[row]:
        plan.occurrences[variable].append(row)
    plan.by_length.grow(len(plan.rows[row]) + 1, 0)
    plan.by_length[len(plan.rows[row])].append(row)


@kernel
def _leave(plan: Plan, row: int) -> None:
    plan.is_spent[row] = 1
    for variable in plan.rows[row]:
        rows, at = plan.occurrences[variable], 0
        while rows[at] != row:
            at += 1
        rows[at] = rows.last()
        rows.pop()


@kernel
def _rank(plan: Plan, variable: int) -> None:
    plan.ranks[variable] = plan.ranked
    plan.ranked += 1


@kernel
def _merge(plan: Plan, left: int, right: int) -> int:
    row = len(plan.odds)
    plan.odds.append(plan.odds[left] ^ plan.odds[right])
    plan.merges.append(left)
    plan.merges.append(right)
    for side in (left, right):
        for variable in plan.rows[side]:
            plan.marks[variable] += 1
    for side in (left, right):
        for variable in plan.rows[side]:
            if plan.marks[variable] == 1:
                plan.rows[row].append(variable)
            elif plan.marks[variable] and not len(plan.occurrences[variable]):
                _rank(plan, variable)
            plan.marks[variable] = 0
    return row


@kernel
def _best_partner(plan: Plan, row: int) -> int:
    for variable in plan.rows[row]:
        for other in plan.occurrences[variable]:
            if not plan.shared[other]:
                plan.neighbours.append(other)
            plan.shared[other] += 1
    best, least = -1, 0
    for other in plan.neighbours:
        growth = len(plan.rows[other]) - 2 * plan.shared[other]
        if best < 0 or growth < least:
            best, least = other, growth
        plan.shared[other] = 0
    plan.neighbours.clear()
    return best


@kernel
def _order_depth_first(plan: Plan, given: int) -> None:
    """Few partial sums are then in the proof at once, and the checker is quicker for it."""
    waiting = plan.neighbours
    waiting.append(len(plan.odds) - 1)
    while len(waiting):
        row = waiting.pop()
        if row >= given:
            plan.order.append(row)
            waiting.append(plan.merges[2 * (row - given) + 1])
            waiting.append(plan.merges[2 * (row - given)])


@kernel
def finish_plan(plan: Plan) -> None:
    given, length = len(plan.odds), 0
    for row in range(given):
        _enter(plan, row)
    while length < len(plan.by_length):
        if not len(plan.by_length[length]):
            length += 1
            continue
        row = plan.by_length[length].pop()
        if plan.is_spent[row]:
            continue
        _leave(plan, row)
        partner = _best_partner(plan, row)
        if partner < 0:
            plan.loose.append(row)
            continue
        poll_signals(len(plan.odds) << 6)
        _leave(plan, partner)
        total = _merge(plan, row, partner)
        _enter(plan, total)
        length = min(length, len(plan.rows[total]))
        for side in (row, partner):
            if side >= given and len(plan.rows[side]) > MOST_DIRECT:
                plan.rows[side].free()
    for at in range(0, 2 * len(plan.loose) - 2, 2):
        plan.loose.append(_merge(plan, plan.loose[at], plan.loose[at + 1]))
    for variable in plan.rows[len(plan.odds) - 1]:
        _rank(plan, variable)
    _order_depth_first(plan, given)
