"""What an exact counter will pay for a formula, as far as its shape tells."""

import math
from typing import NamedTuple

import numpy as np

from cnftools._decomposition.decompose import decompose
from cnftools._decomposition.graph import Graph, graph_of
from cnftools._decomposition.min_fill import HOPELESS_WIDTH
from cnftools._decomposition.tree import Tree
from cnftools._formula.formula import Formula, literal_count
from cnftools._formula.graphs import row_components
from cnftools._formula.roles import HIDDEN, roles_of
from cnftools._formula.rows import Mask, Rows
from cnftools._formula.xor_clauses import DEFAULT_CUT
from preprocess._presets.stages import size_of, support_size

WIDEST_IN_REACH = 100  # past this, a narrower decomposition buys a counter nothing
_BITS_A_VARIABLE = 0.5  # of a bag: propagation rules out most of its assignments
_LONGEST_CLIQUE = 16
_RETRY_STEPS = 300_000


class Estimate(NamedTuple):
    tree: Tree
    bits: float  # the logarithm of the assignments that a counter has to tell apart
    size: int

    @property
    def cost(self) -> float:
        """A logarithm too: each of those assignments costs a visit to the formula."""
        return _BITS_A_VARIABLE * self.bits + math.log2(self.size + 1)

    @property
    def is_hopeless(self) -> bool:
        return self.bits >= WIDEST_IN_REACH


def estimate(formula: Formula) -> Estimate:
    graph = counting_graph(formula)
    tree = decompose(graph, _RETRY_STEPS)
    bits = min(math.log2(tree.cost + 1), support_size(formula), WIDEST_IN_REACH)
    return Estimate(tree, bits, size_of(formula) + literal_count(formula) // 4)


def counting_graph(formula: Formula) -> Graph:
    """A counter may not branch on hidden variables, so those that hang together act as one row."""
    is_hidden = roles_of(formula) == HIDDEN
    rows = formula.clauses + formula.xors
    hidden = rows.with_literals(is_hidden[np.abs(rows.literals)])
    has_hidden = hidden.lengths() > 0
    longest = np.repeat([_LONGEST_CLIQUE, DEFAULT_CUT], [len(formula.clauses), len(formula.xors)])
    graph = graph_of(rows.where(~has_hidden), formula.num_vars, longest[~has_hidden])
    if not has_hidden.any():
        return graph
    borders = _borders(rows.where(has_hidden), hidden.where(has_hidden), is_hidden)
    # Any part of so large a clique is as hopeless as the whole, and quicker to build.
    rank = np.arange(len(borders.literals)) - np.repeat(borders.offsets[:-1], borders.lengths())
    return Graph(graph.cliques + borders.with_literals(rank <= HOPELESS_WIDTH), graph.size)


def _borders(rows: Rows, hidden: Rows, is_hidden: Mask) -> Rows:
    """For each connected set of hidden variables, the others that share a row with it."""
    labels, _ = row_components(hidden, len(is_hidden) - 1)
    variables = np.abs(rows.literals)
    pairs = labels[rows.owners()].astype(np.int64) << 32 | variables
    pairs = np.unique(pairs[~is_hidden[variables]])
    return Rows.of_lengths(pairs & 0xFFFFFFFF, np.unique(pairs >> 32, return_counts=True)[1])
