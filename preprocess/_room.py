"""Tells whether an elimination fits into a tree decomposition, and keeps that up to date.

The decomposition is held as its chordal graph, in which each bag is a clique. Resolvents fit if
they are cliques of it too. They also fit if all their missing edges meet in one vertex: that one
then takes the eliminated variable's place in each bag, and no bag grows.
"""

from cnftools._decomposition.edges import Edges, add_edge, add_vertices, is_edge, remove_vertex
from cnftools._decomposition.tree import Tree
from cnftools._formula.rows import RowBuffer, row_at, row_count
from cnftools._kernels import entry, kernel
from cnftools._runtime.budget import Budget

_NO_EDGE_MISSING = -1


def chordal_graph(tree: Tree) -> Edges:
    edges = Edges()
    _add_bags(edges, RowBuffer.reading(tree.bags), tree.size)
    return edges


@entry
def _add_bags(edges: Edges, bags: RowBuffer, size: int) -> None:
    """A bag's other edges are those of later bags."""
    add_vertices(edges, size)
    for index in range(row_count(bags)):
        for vertex in row_at(bags, index):
            add_edge(edges, row_at(bags, index)[0], vertex)


@kernel
def _heir(edges: Edges, resolvents: RowBuffer, budget: Budget) -> int:
    """A vertex of all missing edges, or 0 if they have none in common."""
    left = right = _NO_EDGE_MISSING
    for index in range(row_count(resolvents)):
        codes = row_at(resolvents, index)
        for second in range(len(codes)):
            budget.spent += second
            for first in range(second):
                ends = codes[first] >> 1, codes[second] >> 1
                if is_edge(edges, ends[0], ends[1]):
                    continue
                if left == _NO_EDGE_MISSING:
                    left, right = ends
                left, right = left * (left in ends), right * (right in ends)
                if not left and not right:
                    return 0
    # The one with more neighbours gains fewer.
    is_left = left > 0 and (not right or edges.degrees[left] >= edges.degrees[right])
    return left if is_left else right


@kernel
def make_room(edges: Edges, variable: int, resolvents: RowBuffer, budget: Budget) -> bool:
    """If the variable's resolvents fit, take it out of the graph."""
    heir = _heir(edges, resolvents, budget)
    if not heir:
        return False
    remove_vertex(edges, variable)
    if heir != _NO_EDGE_MISSING:
        budget.spent += len(edges.neighbours[variable])
        for other in edges.neighbours[variable]:
            add_edge(edges, heir, other)
    return True
