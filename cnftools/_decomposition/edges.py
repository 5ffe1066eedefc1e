"""A sparse graph for kernels: lists of neighbours, and a hash set that tells edges at once."""

from cnftools._kernels import Int32s, Int64s, Lists, Span, State, kernel
from cnftools._structures.random import mix


class Edges(State):
    neighbours: Lists  # by vertex; removed ones stay until `neighbours_of` meets them
    degrees: Int32s  # -1 once removed
    slots: Int64s
    count: int


@kernel
def _slot(edges: Edges, left: int, right: int) -> int:
    key, last = min(left, right) << 32 | max(left, right), len(edges.slots) - 1
    slot = mix(key) & last
    while edges.slots[slot] and edges.slots[slot] != key:
        slot = (slot + 1) & last
    return slot


@kernel
def _rehash(edges: Edges) -> None:
    """From the lists, which also forgets the edges of removed vertices."""
    edges.count, size = 0, 64
    for degree in edges.degrees:
        edges.count += max(degree, 0)
    edges.count //= 2
    while size < 4 * edges.count + len(edges.degrees):
        size *= 2
    edges.slots.clear()
    edges.slots.grow(size, 0)
    for vertex in range(len(edges.degrees)):
        if edges.degrees[vertex] > 0:
            for other in neighbours_of(edges, vertex):
                if vertex < other:
                    edges.slots[_slot(edges, vertex, other)] = vertex << 32 | other


@kernel
def add_vertices(edges: Edges, highest: int) -> None:
    edges.neighbours.grow(highest + 1, 0)
    edges.degrees.grow(highest + 1, 0)
    _rehash(edges)


@kernel
def is_edge(edges: Edges, left: int, right: int) -> bool:
    return edges.slots[_slot(edges, left, right)] != 0


@kernel
def add_edge(edges: Edges, left: int, right: int) -> None:
    slot = _slot(edges, left, right)
    if left == right or edges.slots[slot]:
        return
    edges.slots[slot] = min(left, right) << 32 | max(left, right)
    for end, other in ((left, right), (right, left)):
        edges.neighbours[end].append(other)
        edges.degrees[end] += 1
    edges.count += 1
    if 2 * edges.count > len(edges.slots):
        _rehash(edges)


@kernel
def add_clique(edges: Edges, vertices: Span) -> None:
    for second in range(len(vertices)):
        for first in range(second):
            add_edge(edges, vertices[first], vertices[second])


@kernel
def neighbours_of(edges: Edges, vertex: int) -> Int32s:
    listed = edges.neighbours[vertex]
    if len(listed) > edges.degrees[vertex] >= 0:
        kept = 0
        for other in listed:
            if edges.degrees[other] >= 0:
                listed[kept] = other
                kept += 1
        listed.truncate(kept)
    return listed


@kernel
def remove_vertex(edges: Edges, vertex: int) -> None:
    """Its own list keeps the neighbours that it had."""
    for other in neighbours_of(edges, vertex):
        edges.degrees[other] -= 1
    edges.degrees[vertex] = -1
