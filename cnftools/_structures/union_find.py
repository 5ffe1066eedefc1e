"""Disjoint sets in kernels, as an array of parents."""

from cnftools._kernels import Int32s, kernel


@kernel
def reset_sets(parents: Int32s, size: int) -> None:
    parents.clear()
    for node in range(size):
        parents.append(node)


@kernel
def root_of(parents: Int32s, node: int) -> int:
    while parents[node] != node:
        parents[node] = parents[parents[node]]
        node = parents[node]
    return node


@kernel
def unite(parents: Int32s, left: int, right: int) -> None:
    """The lowest node of a set is its root."""
    left, right = root_of(parents, left), root_of(parents, right)
    parents[max(left, right)] = min(left, right)
