"""The graphs of a formula, as lists of cliques.

The variables of a short row are a clique. A long row is a vertex of its own, next to each of them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cnftools._decomposition.min_fill import HOPELESS_WIDTH
from cnftools._formula.formula import Formula
from cnftools._formula.rows import Rows

_LONGEST_INCIDENCE_CLIQUE = 3  # a vertex for so short a row could save nothing


class Graph(NamedTuple):
    cliques: Rows
    size: int  # the vertices are 1 to this, and the variables come first


def graph_of(rows: Rows, num_vars: int, longest_clique: ArrayLike = HOPELESS_WIDTH) -> Graph:
    """The longest row that is a clique may be given for each row."""
    is_long = rows.lengths() > np.asarray(longest_clique)
    variables = Rows(np.abs(rows.literals), rows.offsets)
    long = variables.where(is_long)
    stars = Rows.of_table(np.stack([long.literals, long.owners() + num_vars + 1], axis=1))
    return Graph(variables.where(~is_long) + stars, num_vars + len(long))


def primal_graph(formula: Formula) -> Graph:
    return graph_of(formula.clauses + formula.xors, formula.num_vars)


def incidence_graph(formula: Formula) -> Graph:
    return graph_of(formula.clauses + formula.xors, formula.num_vars, _LONGEST_INCIDENCE_CLIQUE)
