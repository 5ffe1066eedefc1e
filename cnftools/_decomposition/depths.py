"""Each vertex's distance from the centre of a tree decomposition.

Branching near the centre first splits a formula soonest (SharpSAT-TD). Along a tall tree that would
leave nearly all of a component after each decision, which is quadratic. So a part that is tall for
its width is halved again at its own centre.
"""

from cnftools._decomposition.tree import Tree
from cnftools._formula.rows import RowBuffer, Variables, row_at
from cnftools._kernels import Int8s, Int32s, Lists, State, entry, kernel
from cnftools._runtime.budget import poll_signals

_TALL = 16  # times 4^width, since a part between two centres is met under the values of both


class _Walk(State):
    bags: RowBuffer
    neighbours: Lists
    is_done: Int8s
    visited: Int32s  # the part's bags, from the start outwards
    sources: Int32s  # by bag: the one from which it was reached
    distances: Int32s
    sizes: Int32s
    pending: Int32s  # a bag of each part to come, and that part's depth
    depths: Int32s  # by vertex


def depths_in(tree: Tree) -> Variables:
    walk = _Walk(bags=RowBuffer.reading(tree.bags))
    _measure(walk, tree.parents, tree.size, _TALL * 4 ** min(tree.width, 16))
    return walk.depths.take()


@kernel
def _visit_part(w: _Walk, start: int) -> None:
    w.visited.clear()
    w.visited.append(start)
    w.sources[start], w.distances[start] = -1, 0
    for bag in w.visited:
        w.sizes[bag] = 1
        for other in w.neighbours[bag]:
            if other != w.sources[bag] and not w.is_done[other]:
                w.sources[other], w.distances[other] = bag, w.distances[bag] + 1
                w.visited.append(other)


@kernel
def _centre(w: _Walk) -> int:
    """The bag that leaves no subtree with more than half of the part."""
    for index in range(len(w.visited) - 1, 0, -1):
        bag = w.visited[index]
        if 2 * w.sizes[bag] > len(w.visited):
            return bag
        w.sizes[w.sources[bag]] += w.sizes[bag]
    return w.visited[0]


@kernel
def _place(w: _Walk, bag: int, depth: int) -> int:
    """Return the depth of the bags beyond. Only a bag with a new vertex counts as a step."""
    w.is_done[bag], has_new = 1, False
    for vertex in row_at(w.bags, bag):
        if w.depths[vertex] < 0:
            w.depths[vertex], has_new = depth, True
    return depth + has_new


@entry
def _measure(w: _Walk, parents: Int32s, size: int, tallest: int) -> None:
    for vector in (w.sources, w.distances, w.sizes):
        vector.grow(len(parents), 0)
    w.neighbours.grow(len(parents), 0)
    w.is_done.grow(len(parents), 0)
    w.depths.grow(size + 1, -1)
    w.depths[0] = 0
    for bag in range(len(parents)):
        if parents[bag] < 0:
            w.pending.append(bag)
            w.pending.append(0)
        else:
            w.neighbours[bag].append(parents[bag])
            w.neighbours[parents[bag]].append(bag)
    while len(w.pending):
        depth, start = w.pending.pop(), w.pending.pop()
        poll_signals(start)
        _visit_part(w, start)
        centre = _centre(w)
        _visit_part(w, centre)
        is_tall = w.distances[w.visited.last()] > tallest
        w.distances[centre] = _place(w, centre, depth)
        for index in range(1, len(w.visited)):
            bag = w.visited[index]
            if not is_tall:
                w.distances[bag] = _place(w, bag, w.distances[w.sources[bag]])
            elif w.sources[bag] == centre:
                w.pending.append(bag)
                w.pending.append(w.distances[centre])
