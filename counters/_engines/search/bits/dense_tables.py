"""Counts a narrow component by bucket elimination, on tables with an entry for every assignment.

A search spends some 200 ns on each node, and a table under 1 ns on each entry. So once few
variables hold a component together, trying all their values is quicker than ruling some out.
Entries are doubles, eight to a block, and exact while they are below 2^53. To keep them integers,
weighted variables are not summed out: they index the last table.
"""

from cnftools._kernels import (
    Block,
    add_lanes,
    as_word,
    kernel,
    lane_of,
    leading_zeros,
    multiply_lanes,
    popcount,
    spread,
    trailing_zeros,
)
from counters._engines.search.bits.dense_order import LANE_BITS, Dense, Factor, add_factor

LARGEST_EXACT = 2.0**53
_LANES = (1 << LANE_BITS) - 1


@kernel
def _renumbered(d: Dense, variables: int) -> int:
    result = 0
    while variables:
        result |= 1 << d.bits[trailing_zeros(variables)]
        variables &= variables - 1
    return result


@kernel
def _packed(variables: int, scope: int) -> int:
    """The bits that they are in the index of a table over the scope."""
    result, variables = 0, variables & ~_LANES
    while variables:
        result |= 1 << popcount(scope & (variables & -variables) - 1)
        variables &= variables - 1
    return result


@kernel
def _put_in_bucket(d: Dense, index: int, last_bucket: int) -> None:
    factor = d.factors[index]
    bucket = max(63 - leading_zeros(factor.variables), last_bucket)
    factor.next, d.buckets[bucket] = d.buckets[bucket], index


@kernel
def _satisfied_lanes(d: Dense, clause: Factor) -> Block:
    lanes = spread(0)
    for bit in range(LANE_BITS):
        flip, has_it = spread(-(clause.false >> bit & 1)), spread(-(clause.variables >> bit & 1))
        lanes = lanes | (d.lanes[bit] ^ flip) & has_it
    return lanes


@kernel
def _apply_clause(d: Dense, clause: Factor, scope: int, start: int) -> None:
    free = (1 << popcount(scope)) - 1 & ~_packed(clause.variables, scope)
    start, lanes, index = start + _packed(clause.false, scope), _satisfied_lanes(d, clause), free
    while True:
        d.blocks[start + index] = d.blocks[start + index] & lanes
        if not index:
            return
        index = index - 1 & free


@kernel
def _apply_table(d: Dense, table: Factor, scope: int, start: int, is_first: bool) -> None:
    """When the index gains its bit b and loses those below, the table's own goes on by a jump."""
    blocks, own, stride, at = d.blocks, _packed(table.variables, scope), 1, table.start
    for bit in range(popcount(scope) + 1):
        d.jumps[bit] = 1 if own >> bit & 1 else 1 - stride
        stride <<= own >> bit & 1
    for index in range(1 << popcount(scope)):
        block = blocks[at]
        blocks[start + index] = block if is_first else multiply_lanes(blocks[start + index], block)
        at += d.jumps[trailing_zeros(index + 1)]


@kernel
def _multiply_bucket(d: Dense, bucket: int, scope: int, start: int) -> int:
    """Into a table that starts there. Return its scope, which is at least the given one."""
    index, is_first = d.buckets[bucket], True
    while index >= 0:
        scope, index = scope | d.factors[index].variables & ~_LANES, d.factors[index].next
    d.blocks.grow(start + (1 << popcount(scope)), spread(0))
    index = d.buckets[bucket]
    while index >= 0:  # the tables are newer, so they come before the clauses
        factor = d.factors[index]
        if factor.start >= 0:
            _apply_table(d, factor, scope, start, is_first)
        else:
            for at in range(start, start + (is_first << popcount(scope))):
                d.blocks[at] = spread(as_word(1.0))
            _apply_clause(d, factor, scope, start)
        index, is_first = factor.next, False
    return scope


@kernel
def sum_out(d: Dense, kept: int) -> int:
    """All but so many variables, which are at least the lanes'. Return where their table starts."""
    d.buckets.clear()
    d.buckets.grow(len(d.neighbours), -1)
    d.jumps.grow(64, 0)
    for index in range(len(d.factors)):
        clause = d.factors[index]
        clause.variables, clause.false = (
            _renumbered(d, clause.variables),
            _renumbered(d, clause.false),
        )
        _put_in_bucket(d, index, kept - 1)
    start = 0
    for bucket in range(len(d.neighbours) - 1, kept - 1, -1):
        scope = _multiply_bucket(d, bucket, 0, start) ^ 1 << bucket
        half = 1 << popcount(scope)
        for at in range(start, start + half):
            d.blocks[at] = add_lanes(d.blocks[at], d.blocks[at + half])
        add_factor(d, scope, 0, start)
        _put_in_bucket(d, len(d.factors) - 1, kept - 1)
        start += half
    _multiply_bucket(d, kept - 1, (1 << kept) - 1 & ~_LANES, start)
    return start


@kernel
def entry_at(d: Dense, start: int, assignment: int) -> float:
    return lane_of(d.blocks[start + (assignment >> LANE_BITS)], assignment & _LANES)
