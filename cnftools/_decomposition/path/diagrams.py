"""Reduced ordered binary decision diagrams: two are one function just if they are one node.

A hash table of the nodes would miss the processor's cache on every lookup. Instead each node hangs
under its newer child, in a trie of that child's parents, and results are kept by the newer operand.
"""

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.rows import is_odd
from cnftools._kernels import Int32s, Int64s, Records, Span, State, entry, kernel, shift_right
from cnftools._runtime.budget import Budget, exhausted
from cnftools._structures.random import mix

FALSE, TRUE, STOPPED = 0, 1, -1
AND, OR = FALSE, TRUE  # each is named by the constant that absorbs it
_LEVEL, _LOW, _HIGH, _PARENTS, _NEXT, _WORDS = 0, 1, 2, 3, 4, 6
_MASK = (1 << 32) - 1
_LAST_LEVEL, _FEWEST_MEMOS = 1 << 30, 1 << 8


class Memo(State):
    key: int
    node: int


class Memos(Records[Memo]):
    pass


class Diagrams(State):
    words: Int32s  # by node: its level, its two children, which are older, and three links
    memos: Memos  # recent results
    pending: Int64s
    results: Int32s
    places: Int32s  # by node: scratch
    most_nodes: int
    budget: Budget


@entry
def node_count(d: Diagrams) -> int:
    return len(d.words) // _WORDS


@kernel
def cofactor(d: Diagrams, node: int, level: int, value: int) -> int:
    """The node may have no variable above the level."""
    at = _WORDS * node
    return d.words[at + _LOW + value] if d.words[at + _LEVEL] == level else node


@kernel
def _link_to(d: Diagrams, level: int, low: int, high: int) -> int:
    """The word that has this node, or else is 0 and should get it."""
    words, link = d.words, _WORDS * max(low, high) + _PARENTS
    turns = mix(min(low, high) << 32 | level << 1 | (low < high))
    while words[link]:
        at = _WORDS * words[link]
        if words[at + _LOW] == low and words[at + _HIGH] == high and words[at + _LEVEL] == level:
            break
        link, turns = at + _NEXT + (turns & 1), turns >> 1
    return link


@kernel
def _forget_results(d: Diagrams) -> None:
    size = _FEWEST_MEMOS
    while size < min(2 * node_count(d), d.most_nodes // 2):
        size *= 2
    d.memos.clear()
    d.memos.grow(size, 0)
    d.budget.spent += size >> 5


@entry
def add_constants(d: Diagrams) -> None:
    d.words.grow(2 * _WORDS, 0)
    d.words[_WORDS * FALSE + _LEVEL] = d.words[_WORDS * TRUE + _LEVEL] = _LAST_LEVEL
    _forget_results(d)


@kernel
def _node(d: Diagrams, level: int, low: int, high: int) -> int:
    if low == high:
        return low
    link = _link_to(d, level, low, high)
    if not d.words[link]:
        d.words[link] = node_count(d)
        for word in (level, low, high, 0, 0, 0):
            d.words.append(word)
        if 2 * len(d.memos) < node_count(d) < d.most_nodes:
            _forget_results(d)
    return d.words[link]


@entry
def make_nodes(d: Diagrams, level: int, highs: Int32s, lows: Int32s, nodes: Int32s) -> None:
    """A node for each pair of children. New ones are numbered in the order of the pairs."""
    for index in range(len(nodes)):
        nodes[index] = _node(d, level, lows[index], highs[index])


def inner_nodes(d: Diagrams) -> NDArray[np.int32]:
    """For each node after TRUE: its level, and where true and where false lead."""
    return d.words.array().reshape(-1, _WORDS)[TRUE + 1 :, [_LEVEL, _HIGH, _LOW]]


@kernel
def of_clause(d: Diagrams, literals: Span) -> int:
    """A literal's variable is its level, and the deepest comes first."""
    node = FALSE
    for literal in literals:
        node = _node(d, literal, node, TRUE) if literal > 0 else _node(d, -literal, TRUE, node)
    return node


@kernel
def of_xor(d: Diagrams, literals: Span) -> int:
    even, odd = TRUE, FALSE
    for literal in literals:
        even, odd = _node(d, abs(literal), even, odd), _node(d, abs(literal), odd, even)
    return odd if is_odd(literals) else even


@kernel
def _memo(d: Diagrams, key: int) -> Memo:
    return d.memos[(key & _MASK) + shift_right(mix(key >> 32), 32) & len(d.memos) - 1]


@kernel
def _ask(d: Diagrams, operation: int, left: int, right: int) -> None:
    d.pending.append((2 * min(left, right) + operation) << 32 | max(left, right))


@kernel
def combine(d: Diagrams, operation: int, left: int, right: int) -> int:
    """STOPPED if the budget or the room ran out. A negative key waits for its two children."""
    pending, results = d.pending, d.results
    pending.clear()
    results.clear()
    _ask(d, operation, left, right)
    while len(pending):
        key = pending.pop()
        left, right = abs(key) >> 33, abs(key) & _MASK
        if left <= TRUE or left == right:
            results.append(operation if operation in (left, right) else right)
            continue
        if key > 0 and _memo(d, key).key == key:
            results.append(_memo(d, key).node)
            continue
        level = min(d.words[_WORDS * left + _LEVEL], d.words[_WORDS * right + _LEVEL])
        if key > 0:
            d.budget.spent += 2
            if exhausted(d.budget) or node_count(d) > d.most_nodes:
                return STOPPED
            pending.append(-key)
            _ask(d, operation, cofactor(d, left, level, 1), cofactor(d, right, level, 1))
            _ask(d, operation, cofactor(d, left, level, 0), cofactor(d, right, level, 0))
        else:
            high = results.pop()
            results.append(_node(d, level, results.pop(), high))
            memo = _memo(d, -key)
            memo.key, memo.node = -key, results.last()
    return results.pop()


@kernel
def keep_only(d: Diagrams, roots: Int32s) -> None:
    """Drop every node that the roots do not reach, and renumber those."""
    words, places, kept = d.words, d.places, TRUE + 1
    places.clear()
    places.grow(node_count(d), 0)
    d.budget.spent += len(places) >> 2
    for root in roots:
        places[root] = 1
    for node in range(len(places) - 1, TRUE, -1):
        if places[node]:
            places[words[_WORDS * node + _LOW]] = places[words[_WORDS * node + _HIGH]] = 1
    places[FALSE], places[TRUE] = FALSE, TRUE
    words[_WORDS * TRUE + _PARENTS] = 0
    for node in range(TRUE + 1, len(places)):
        if places[node]:
            at, to = _WORDS * node, _WORDS * kept
            level, low, high = (
                words[at + _LEVEL],
                places[words[at + _LOW]],
                places[words[at + _HIGH]],
            )
            words[to + _LEVEL], words[to + _LOW], words[to + _HIGH] = level, low, high
            words[to + _PARENTS] = words[to + _NEXT] = words[to + _NEXT + 1] = 0
            words[_link_to(d, level, low, high)] = places[node] = kept
            kept += 1
    words.truncate(_WORDS * kept)
    for index in range(len(roots)):
        roots[index] = places[roots[index]]
    places.clear()
    _forget_results(d)
