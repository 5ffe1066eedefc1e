"""Does all joins of small tables in one pass up the tree, since Python is too slow for so many.

The tables that wait for their siblings are on a stack. Those that are left there in the end are
the roots, and the children of joins that may be large.
"""

from collections.abc import Iterator

from cnftools._kernels import Int8s, Int32s, Int64s, State, entry, kernel
from cnftools._runtime.budget import exhausted
from counters._engines.tree.plans.join_tree import NO_NODE
from counters._engines.tree.plans.plan import Plan
from counters._engines.tree.tables.join import JOINED, PAUSED, TOO_LARGE, Joiner, join
from counters._engines.tree.tables.leaf import fill_leaf
from counters._engines.tree.tables.step import Step, index_rows, prepare_keys
from counters._engines.tree.tables.table import Piece, Table
from counters._numbers.reals import copy_words

_WIDTH, _ROWS, _SETS, _HEAD = range(4)  # what comes before a table's words on the stack


class SmallJoins(State):
    plan: Plan
    most_pairs: int
    done: int  # of the plan's order
    nodes: Int32s
    starts: Int64s
    words: Int64s
    is_made: Int8s  # by node
    step: Step
    left: Table
    out: Table


def waiting_tables(small: SmallJoins) -> Iterator[tuple[int, Piece]]:
    words = small.words.take()
    for node, start in zip(small.nodes.take().tolist(), small.starts.take().tolist(), strict=True):
        width, rows, sets = words[start : start + _HEAD].tolist()
        own = words[start + _HEAD :][: rows + sets].copy()
        yield node, Piece(own[:rows].reshape(-1, width), own[rows:])


@kernel
def _push(j: SmallJoins, node: int) -> None:
    j.nodes.append(node)
    j.starts.append(len(j.words))
    j.is_made[node] = 1
    for word in (j.out.width, len(j.out.rows), len(j.out.sets)):
        j.words.append(word)
    for words in (j.out.rows, j.out.sets):
        for word in words:
            j.words.append(word)


@kernel
def _load(j: SmallJoins, index: int, table: Table) -> None:
    words, start = j.words, j.starts[index]
    rows = start + _HEAD
    sets = rows + words[start + _ROWS]
    table.width = words[start + _WIDTH]
    copy_words(table.rows, words, rows, sets)
    copy_words(table.sets, words, sets, sets + words[start + _SETS])


@kernel
def _row_count(j: SmallJoins, index: int) -> int:
    return j.words[j.starts[index] + _ROWS] // j.words[j.starts[index] + _WIDTH]


@kernel
def _is_ready(j: SmallJoins, w: Joiner, node: int) -> bool:
    """Prepares the join of the two tables on top of the stack, if that is small."""
    if w.is_begun:
        return True
    left, right = len(j.nodes) - 2, len(j.nodes) - 1
    if _row_count(j, left) < _row_count(j, right):
        left, right = right, left
    if _row_count(j, left) > j.most_pairs:
        return False
    prepare_keys(j.step, j.plan, j.nodes[left], j.nodes[right], node)
    _load(j, right, j.out)
    slots = index_rows(j.step, w.values, j.out)
    _load(j, left, j.left)
    w.budget.spent += 20 + (len(j.left.rows) + 4 * len(j.out.rows) >> 4)
    return _row_count(j, left) * _row_count(j, right) <= j.most_pairs * slots


@entry
def join_small(j: SmallJoins, w: Joiner) -> int:
    """After PAUSED, the same call goes on."""
    p = j.plan
    j.is_made.grow(len(p.order), 0)
    while j.done < len(p.order):
        node = p.order[j.done]
        first, second = p.children[2 * node], p.children[2 * node + 1]
        if first == NO_NODE:
            fill_leaf(w, j.step, p, node, j.out)
            _push(j, node)
        elif j.is_made[first] and j.is_made[second] and _is_ready(j, w, node):
            outcome = join(w, j.step, j.left, j.out)
            if outcome != JOINED:
                return outcome
            j.nodes.truncate(len(j.nodes) - 2)
            j.starts.pop()
            j.words.truncate(j.starts.pop())
            _push(j, node)
        j.done += 1
        if len(j.words) > w.room or w.sets.is_too_large:
            return TOO_LARGE
        if exhausted(w.budget):
            return PAUSED
    return JOINED
