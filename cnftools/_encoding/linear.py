"""Linear constraints on literals, and the choice of an encoding for each.

A clause stays a clause, and a short at-most-one needs no helper. Otherwise a totalizer is best
for equal weights and a decision diagram for others, while they are small; adders take the rest.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from cnftools import _limits
from cnftools._encoding.adders import (
    Adders,
    add_columns,
    adder_count,
    load_columns,
    reaches,
    reaches_bound,
)
from cnftools._encoding.groups import disjoint_groups, shifts
from cnftools._encoding.network import FALSE, TRUE, Network, add_clause, add_short_clause
from cnftools._encoding.terms import Terms, load_terms
from cnftools._encoding.thresholds import Layers, build_layers, node_for, plan_layers
from cnftools._encoding.totalizer import at_least, unary_count
from cnftools._errors import BarbetError
from cnftools._formula.rows import NO_ROWS, RowBuffer, Rows, end_row, row_at, row_count
from cnftools._kernels import Int8s, Int32s, Int64s, State, entry, kernel, popcount
from cnftools._runtime.budget import poll_signals

AT_LEAST, AT_MOST, EQUAL = range(3)
HUGE = 1 << 59  # from here on, a sum of weights is left to Python's integers
_MOST_PAIRWISE = 6
_FREE_NODES_PER_TERM = 2
_MOST_NODES = 200_000
_SHARED_NODES = 1_000_000
_MOST_SHARED_GATES = 300_000  # looking them up is most of the time on a larger file


class Inequalities(State):
    rows: RowBuffer
    weights: Int64s  # by literal; these and the bounds are cut off at `HUGE`
    bounds: Int64s
    relations: Int8s
    outputs: Int32s  # a literal that says whether the row holds, or `TRUE`


class _Encoder(State):
    network: Network
    terms: Terms
    layers: Layers
    adders: Adders
    counts: RowBuffer
    spare_nodes: int
    too_heavy: Int64s  # rows
    for_adders: Int64s  # a row and its range; they wait, so that too many are refused at once
    adders_needed: int


@kernel
def add_term(inequalities: Inequalities, weight: int, literal: int) -> None:
    inequalities.rows.literals.append(literal)
    inequalities.weights.append(weight)


@kernel
def end_inequality(inequalities: Inequalities, relation: int, bound: int, output: int) -> None:
    end_row(inequalities.rows)
    inequalities.relations.append(relation)
    inequalities.bounds.append(bound)
    inequalities.outputs.append(output)


@kernel
def _forbid_pairs(network: Network, terms: Terms, sign: int) -> None:
    for second in range(len(terms.literals)):
        for first in range(second):
            pair = sign * terms.literals[first], sign * terms.literals[second]
            add_short_clause(network, -pair[0], -pair[1], FALSE)


@kernel
def _require_plainly(network: Network, terms: Terms, slack: int, sign: int) -> bool:
    """Keep the weight of the literals with this sign within the slack, if no helper is needed."""
    size = len(terms.literals)
    if slack >= terms.total:
        return True
    lightest = heaviest = terms.total if slack < 0 else terms.weights[0]
    for weight in terms.weights:
        lightest, heaviest = min(lightest, weight), max(heaviest, weight)
    if slack < 0:
        add_short_clause(network, FALSE, FALSE, FALSE)
    elif slack < lightest:
        for literal in terms.literals:
            add_short_clause(network, -sign * literal, FALSE, FALSE)
    elif slack >= terms.total - lightest:
        terms.merged_literals.clear()
        for literal in terms.literals:
            terms.merged_literals.append(-sign * literal)
        add_clause(network, terms.merged_literals.whole())
    elif size <= _MOST_PAIRWISE and heaviest <= slack < 2 * lightest:
        _forbid_pairs(network, terms, sign)
    else:
        return False
    return True


@entry
def _tie(network: Network, output: int, reaches_low: int, reaches_high: int) -> None:
    add_short_clause(network, -output, reaches_low, FALSE)
    add_short_clause(network, -output, -reaches_high, FALSE)
    add_short_clause(network, output, -reaches_low, reaches_high)


@kernel
def _has_equal_weights(terms: Terms) -> bool:
    for weight in terms.weights:
        if weight != terms.weights[0]:
            return False
    return len(terms.weights) > 0


@kernel
def _tie_to_count(encoder: _Encoder, low: int, high: int, output: int) -> None:
    """The bounds are on the number of true literals. It may be cheaper to count the false ones."""
    size, sign = len(encoder.terms.literals), 1
    low, high = max(min(low, size + 1), 0), max(min(high, size + 1), 0)
    most = max(low * (low <= size), high * (high <= size))
    most_false = max((size + 1 - low) * (low > 0), (size + 1 - high) * (high > 0))
    if most_false < most:
        low, high, most, sign = size + 1 - high, size + 1 - low, most_false, -1
    literals = encoder.terms.literals.whole()
    count = unary_count(encoder.network, encoder.counts, literals, sign, most)
    _tie(encoder.network, output, at_least(count, low), at_least(count, high))


@kernel
def _encode_range(encoder: _Encoder, row: int, low: int, high: int, output: int) -> None:
    """Tie the output to low <= sum < high."""
    network, terms, layers = encoder.network, encoder.terms, encoder.layers
    if output == TRUE and _require_plainly(network, terms, terms.total - low, -1):
        low = 0
    if output == TRUE and _require_plainly(network, terms, high - 1, 1):
        high = terms.total + 1
    free = _FREE_NODES_PER_TERM * len(terms.literals)
    most = free + min(encoder.spare_nodes, _MOST_NODES)
    fits = plan_layers(layers, terms, min(low, high), max(low, high), most)
    # A plan that fails costs too, though far less than the nodes would.
    spent = max(len(layers.thresholds) - free, 0) >> (0 if fits else 6)
    encoder.spare_nodes = max(encoder.spare_nodes - spent, 0)
    if fits and len(layers.thresholds) and _has_equal_weights(terms):
        weight = terms.weights[0]
        _tie_to_count(encoder, (low + weight - 1) // weight, (high + weight - 1) // weight, output)
    elif fits:
        build_layers(layers, terms, network)
        _tie(network, output, node_for(layers, 0, low), node_for(layers, 0, high))
    else:
        encoder.for_adders.append(row)
        encoder.for_adders.append(low)
        encoder.for_adders.append(high)
        encoder.adders_needed += adder_count(terms)


@entry
def _encode_by_adders(encoder: _Encoder, inequalities: Inequalities) -> None:
    network, terms, adders, rows = encoder.network, encoder.terms, encoder.adders, inequalities.rows
    for at in range(0, len(encoder.for_adders), 3):
        row, low, high = (
            encoder.for_adders[at],
            encoder.for_adders[at + 1],
            encoder.for_adders[at + 2],
        )
        if network.is_full:
            return
        load_terms(terms, row_at(rows, row), inequalities.weights, rows.offsets[row])
        load_columns(adders, network, terms)
        add_columns(adders, network)
        reaches_high = FALSE if high > terms.total else reaches(adders, network, high)
        _tie(network, inequalities.outputs[row], reaches(adders, network, low), reaches_high)


@entry
def _encode_rows(encoder: _Encoder, inequalities: Inequalities) -> None:
    rows, terms = inequalities.rows, encoder.terms
    for row in range(row_count(rows)):
        poll_signals(row)
        mass = 0
        for at in range(rows.offsets[row], rows.offsets[row + 1]):
            mass = min(mass + abs(inequalities.weights[at]), HUGE)
        if mass == HUGE:
            encoder.too_heavy.append(row)
            for at in range(rows.offsets[row], rows.offsets[row + 1]):
                encoder.adders_needed += popcount(abs(inequalities.weights[at]))
        elif not encoder.network.is_full:
            load_terms(terms, row_at(rows, row), inequalities.weights, rows.offsets[row])
            bound, relation = inequalities.bounds[row] - terms.constant, inequalities.relations[row]
            low = 0 if relation == AT_MOST else bound
            high = terms.total + 1 if relation == AT_LEAST else bound + 1
            _encode_range(encoder, row, low, high, inequalities.outputs[row])


def _encode_heavy(
    network: Network, terms: Sequence[tuple[int, int]], relation: int, bound: int, output: int
) -> None:
    bound -= sum(min(weight, 0) for weight, _ in terms)
    columns: list[list[int]] = [[] for _ in range(max(abs(w) for w, _ in terms).bit_length())]
    for weight, literal in terms:
        for bit in np.flatnonzero(_bits(abs(weight))).tolist():
            columns[bit].append(literal if weight > 0 else -literal)
    adders = Adders(columns=RowBuffer.reading(Rows.of(columns)))
    add_columns(adders, network)

    def reached(threshold: int) -> int:
        adders.bound.assign(_bits(max(threshold, 0)))
        return reaches_bound(adders, network)

    reaches_low = TRUE if relation == AT_MOST else reached(bound)
    _tie(network, output, reaches_low, FALSE if relation == AT_LEAST else reached(bound + 1))


def _bits(number: int) -> list[int]:
    return [int(digit) for digit in reversed(f"{number:b}")]


def encode_linear(
    network: Network,
    inequalities: Inequalities,
    huge_weights: Mapping[int, int] | None = None,
    huge_bounds: Mapping[int, int] | None = None,
) -> Rows:
    """Use up the inequalities. The mappings give, by position, the numbers that were cut off.

    Return the groups, in each of which they make exactly one literal true.
    """
    groups = _shift_by_groups(inequalities)
    network.most_shared = _MOST_SHARED_GATES
    encoder = _Encoder(network=network, spare_nodes=_SHARED_NODES)
    _encode_rows(encoder, inequalities)
    needed = encoder.adders_needed + sum(map(int.bit_count, (huge_weights or {}).values()))
    if needed > _limits.MAX_ADDERS:
        raise BarbetError(
            f"the linear constraints need {needed:,} full adders, past the limit of "
            f"{_limits.MAX_ADDERS:,}: they have too many terms for coefficients so large"
        )
    _encode_by_adders(encoder, inequalities)
    rows, weights = inequalities.rows.take(), inequalities.weights.take()
    relations, bounds = inequalities.relations.take(), inequalities.bounds.take()
    outputs = inequalities.outputs.take()
    for row in encoder.too_heavy.take().tolist():
        terms = [
            ((huge_weights or {}).get(at, int(weights[at])), literal)
            for at, literal in enumerate(rows[row], int(rows.offsets[row]))
        ]
        bound = (huge_bounds or {}).get(row, int(bounds[row]))
        _encode_heavy(network, terms, int(relations[row]), bound, int(outputs[row]))
    return groups


def _shift_by_groups(inequalities: Inequalities) -> Rows:
    relations, bounds = inequalities.relations.array(), inequalities.bounds.array()
    is_one = (relations == EQUAL) & (bounds == 1) & (inequalities.outputs.array() == TRUE)
    if not is_one.any():
        return NO_ROWS
    rows = Rows(inequalities.rows.literals.array(), inequalities.rows.offsets.array())
    weights = inequalities.weights.array()
    groups, is_group = disjoint_groups(rows, weights, is_one)
    may_shift = ~is_group & (np.abs(bounds) < HUGE >> 1)
    of_weights, of_rows = shifts(rows, weights, groups, relations == AT_LEAST)
    inequalities.weights.assign(weights - of_weights * may_shift[rows.owners()])
    inequalities.bounds.assign(bounds - of_rows * may_shift)
    return groups
