"""Takes the variables in turn, and finds the states after each from those before it.

A state is what the constraints met so far still demand of the later variables. It is a decision
diagram, so states that differ only in form are one, which the search's cache cannot see. A counted
variable splits a state in two, and any other is quantified where it stands, in any order.
"""

import numpy as np

from cnftools._decomposition.path.diagrams import (
    AND,
    FALSE,
    OR,
    STOPPED,
    TRUE,
    Diagrams,
    add_constants,
    cofactor,
    combine,
    keep_only,
    node_count,
    of_clause,
    of_xor,
)
from cnftools._formula.rows import Mask, RowBuffer, Rows, Variables, row_at
from cnftools._kernels import Int8s, Int32s, Int64s, State, entry, kernel
from cnftools._runtime.budget import exhausted

NOWHERE = -1
NODE_BYTES = 48  # with its shares of the other vectors
_FEWEST_DROPPED = 4096


class Layers(State):
    diagrams: Diagrams
    order: Int32s  # by level, from 1
    is_counted: Int8s  # by variable
    rows: RowBuffer  # over levels
    clause_count: int  # the other rows are XORs
    schedule: Int32s  # the rows, by their first levels
    schedule_starts: Int64s
    level: int  # the last that is done
    states: Int32s
    targets: Int32s  # for each state, where true and where false lead
    edges: Int32s  # the same for the level that is done, as indices of `states`
    nodes_kept: int


def new_layers(
    clauses: Rows, xors: Rows, order: Variables, is_counted: Mask, memory: int
) -> Layers:
    """The order has all variables that occur."""
    levels = np.zeros(len(is_counted), np.int32)
    levels[order] = np.arange(1, len(order) + 1)
    rows = _deepest_first(clauses + xors, levels)
    entries = np.abs(rows.literals[rows.offsets[1:] - 1])
    schedule = np.argsort(entries, kind="stable")
    return Layers(
        diagrams=Diagrams(most_nodes=min(memory // NODE_BYTES, 1 << 28)),
        order=np.concatenate([[0], order]),
        is_counted=is_counted,
        rows=RowBuffer.reading(rows),
        clause_count=len(clauses),
        schedule=schedule,
        schedule_starts=np.searchsorted(entries[schedule], np.arange(len(order) + 2)),
        states=[TRUE],
    )


def _deepest_first(rows: Rows, levels: Variables) -> Rows:
    depths = levels[np.abs(rows.literals)]
    literals = (np.sign(rows.literals) * depths)[np.lexsort((-depths, rows.owners()))]
    return Rows.of_lengths(literals, rows.lengths())


@kernel
def _new_constraints(p: Layers) -> int:
    d, node = p.diagrams, TRUE
    for at in range(p.schedule_starts[p.level + 1], p.schedule_starts[p.level + 2]):
        row = row_at(p.rows, p.schedule[at])
        other = of_clause(d, row) if p.schedule[at] < p.clause_count else of_xor(d, row)
        node = combine(d, AND, node, other)
        if node == STOPPED:
            break
    return node


@kernel
def _find_targets(p: Layers) -> bool:
    """Goes on from where it was stopped."""
    d, level, constraints = p.diagrams, p.level + 1, _new_constraints(p)
    while constraints != STOPPED and len(p.targets) < 2 * len(p.states):
        state = p.states[len(p.targets) // 2]
        high = combine(d, AND, cofactor(d, state, level, 1), cofactor(d, constraints, level, 1))
        low = combine(d, AND, cofactor(d, state, level, 0), cofactor(d, constraints, level, 0))
        if min(high, low) != STOPPED and not p.is_counted[p.order[level]]:
            high, low = combine(d, OR, high, low), FALSE
        if min(high, low) == STOPPED:
            return False
        p.targets.append(high)
        p.targets.append(low)
    return constraints != STOPPED


@kernel
def _merge_targets(p: Layers) -> None:
    places = p.diagrams.places
    places.grow(node_count(p.diagrams), NOWHERE)
    p.edges.clear()
    p.states.clear()
    for target in p.targets:
        if target != FALSE and places[target] == NOWHERE:
            places[target] = len(p.states)
            p.states.append(target)
        p.edges.append(places[target])
    p.targets.clear()
    for state in p.states:
        places[state] = NOWHERE


@entry
def next_layer(p: Layers) -> bool:
    """False if the budget or the room ran out. After the last, the states are TRUE or none."""
    d = p.diagrams
    if not node_count(d):
        add_constants(d)
    if exhausted(d.budget) or not _find_targets(p):
        return False
    _merge_targets(p)
    d.budget.spent += 1
    p.level += 1
    if node_count(d) > min(3 * p.nodes_kept + _FEWEST_DROPPED, d.most_nodes // 2):
        keep_only(d, p.states)
        p.nodes_kept = node_count(d)
    return True
