"""Finds a cheap tree decomposition, and a cheaper one with more steps.

Most tries keep the narrow subtrees of the best order so far, and order only the wide top again,
which is many times smaller than the graph.
"""

import math

import numpy as np

from cnftools._decomposition.graph import Graph
from cnftools._decomposition.min_fill import HOPELESS_WIDTH, LARGEST_MATRIX, min_fill_bags
from cnftools._decomposition.reduction import reduced
from cnftools._decomposition.tree import Tree, cost_of
from cnftools._formula.rows import NO_ROWS, Mask, Rows, Variables
from cnftools._formula.variables import mask_of
from cnftools._runtime.budget import Budget
from cnftools._structures.random import Random

_FIRST_STEPS, _STEPS_A_LITERAL = 2_000_000, 30
_MOST_EDGES = 30_000_000  # with repeats; each takes some 50 bytes
_STEPS_A_TRY = 5_000  # for Python's part
_KEPT_WIDTHS = (0, 0.3, 0.5, 0.7, 0.4, 0.6)  # shares of the width, in turn


def decompose(
    graph: Graph, retry_steps: int = 0, seed: int = 0, account: Budget | None = None
) -> Tree:
    """The first order takes about linear time.

    Others are tried for `retry_steps`, while a count could cost more than the tries have. The steps
    are added to those of the `account`.
    """
    budget = Budget(_FIRST_STEPS + _STEPS_A_LITERAL * len(graph.cliques.literals) + retry_steps)
    tree = _decomposed(graph, retry_steps, seed, budget)
    if account:
        account.spent += budget.spent
    return tree


def _decomposed(graph: Graph, retry_steps: int, seed: int, budget: Budget) -> Tree:
    if (graph.cliques.lengths() ** 2).sum() > 2 * _MOST_EDGES:
        return Tree(Rows.of_table(np.arange(1, graph.size + 1)[None]), graph.size)
    first, vertices, edges = reduced(graph, LARGEST_MATRIX, budget)
    if not len(vertices):
        return Tree(first, graph.size)
    if len(vertices) > LARGEST_MATRIX or budget.is_spent():
        return Tree(first + Rows.of_table(vertices[None]), graph.size)
    random = Random(seed=seed)
    core = Tree(min_fill_bags(vertices, edges, math.inf, random, budget) or NO_ROWS, graph.size)
    tries = 0
    while budget.spent < retry_steps and core.width < HOPELESS_WIDTH and not budget.is_spent():
        if core.cost <= 4 * budget.spent:
            break
        budget.spent += _STEPS_A_TRY + (len(core.bags.literals) + len(edges) >> 1)
        kept, top, cliques = _cut(core, edges, _KEPT_WIDTHS[tries % len(_KEPT_WIDTHS)] * core.width)
        if bags := min_fill_bags(top, cliques, cost_of(core.bags.where(~kept)), random, budget):
            core = Tree(core.bags.where(kept) + bags, graph.size)
        tries += 1
    return Tree(first + core.bags, graph.size)


def _cut(tree: Tree, edges: Rows, width: float) -> tuple[Mask, Variables, Rows]:
    """The bags in subtrees below this width, and the graph that eliminating those leaves."""
    bags, parents = tree.bags, tree.parents
    kept = tree.whole_subtrees(bags.lengths() <= width)
    top = np.unique(bags.where(~kept).literals)
    cliques = edges + bags.where(kept & (parents >= 0) & ~kept[parents])
    cliques = cliques.with_literals(mask_of(tree.size, top)[cliques.literals])
    return kept, top, cliques.where(cliques.lengths() > 1)
