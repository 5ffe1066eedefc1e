"""A component of up to 62 variables, and an order in which to sum them out of dense tables."""

from cnftools._kernels import (
    Blocks,
    Int8s,
    Int64s,
    Records,
    State,
    kernel,
    popcount,
    trailing_zeros,
)

LANE_BITS = 3  # the last variables, which every table has, as the lanes of its blocks
_WIDEST = 40


class Factor(State):
    """A clause, or else a table."""

    variables: int
    false: int  # a clause's: the values that break it
    start: int  # a table's first block, or -1
    next: int  # in its bucket, or -1


class Factors(Records[Factor]):
    pass


class Dense(State):
    factors: Factors
    neighbours: Int64s  # by variable, with itself
    bits: Int8s  # by variable: its number in the order, in which the highest goes first
    weighed: Int8s  # the variables that are kept for their weights
    buckets: Int64s  # by that number: the first factor whose highest variable it is
    blocks: Blocks
    lanes: Blocks  # for each variable of the lanes, those in which it is true
    jumps: Int64s


@kernel
def start_component(d: Dense, variables: int) -> None:
    d.factors.clear()
    d.neighbours.clear()
    d.neighbours.grow(variables, 0)
    d.bits.grow(variables, 0)


@kernel
def add_factor(d: Dense, variables: int, false: int, start: int) -> None:
    d.factors.grow(len(d.factors) + 1, 0)
    factor = d.factors.last()
    factor.variables, factor.false, factor.start = variables, false, start


@kernel
def make_clique(d: Dense, variables: int) -> None:
    rest = variables
    while rest:
        d.neighbours[trailing_zeros(rest)] |= variables
        rest &= rest - 1


@kernel
def _of_lowest_degree(d: Dense, candidates: int, left: int) -> int:
    best = 64 << 6
    while candidates:
        variable, candidates = trailing_zeros(candidates), candidates & candidates - 1
        best = min(best, popcount(d.neighbours[variable] & left) << 6 | variable)
    return best & 63


@kernel
def find_order(d: Dense, kept: int, most_entries: int) -> int:
    """By least degree, with the kept variables last. Return about how many entries the tables have,
    or some number above the most."""
    left, entries = (1 << len(d.neighbours)) - 1, 0
    while left and entries <= most_entries:
        variable = _of_lowest_degree(d, left & ~kept or left, left)
        scope = d.neighbours[variable] & left
        entries += 1 << min(popcount(scope if left & ~kept else left), _WIDEST)
        make_clique(d, scope)
        left ^= 1 << variable
        d.bits[variable] = popcount(left)
    return entries
