"""What crosses from the beginning of an order of the variables to its rest.

A short row passes on the later variables that it has, and a long one a single bit. The *width* at
a place is their number.
"""

import math

from cnftools._formula.rows import RowBuffer, row_at, row_count
from cnftools._kernels import Int32s, Lists, State, entry, kernel
from cnftools._runtime.budget import Budget
from cnftools._structures.random import Random

HOPELESS_WIDTH = 160
_GROWTH = 0.4  # far below log 2, since most assignments of a cut never occur


class Graph(State):
    rows: RowBuffer
    long: int  # the length from which a row is long
    neighbours: Lists  # by variable, through short rows
    long_rows: Lists  # by variable
    random: Random
    budget: Budget


@kernel
def cost_of(width: int) -> float:
    return math.exp(_GROWTH * width)


@entry
def link(g: Graph, seen_from: Int32s) -> None:
    """`seen_from` is scratch: a zero for each variable."""
    size = len(seen_from)
    g.neighbours.grow(size, 0)
    g.long_rows.grow(size, 0)
    for index in range(row_count(g.rows)):
        row = row_at(g.rows, index)
        for literal in row:
            if len(row) >= g.long:
                g.long_rows[abs(literal)].append(index)
            else:
                g.budget.spent += len(row) >> 2
                for other in row:
                    g.neighbours[abs(literal)].append(abs(other))
    for variable in range(1, size):
        neighbours, kept = g.neighbours[variable], 0
        seen_from[variable] = variable
        for other in neighbours:
            if seen_from[other] != variable:
                seen_from[other], neighbours[kept], kept = variable, other, kept + 1
        neighbours.truncate(kept)
