"""Encodes a sum in binary, by full adders whose sum bits are native XORs. Its size is linear.

A literal costs an adder for each one in its weight. In a long sum the weights are cut into digits
instead, and the literals that share a digit are counted once for all its bits, as in Pippenger's
bucket method: a million weights of 30 bits then take three million adders, and not fifteen.
"""

from cnftools._encoding.network import FALSE, TRUE, Network, both, either, majority, parity
from cnftools._encoding.terms import Terms
from cnftools._formula.rows import RowBuffer, clear_rows, end_row, row_at, row_count
from cnftools._kernels import Int8s, Int32s, Int64s, State, entry, kernel
from cnftools._runtime.budget import poll_signals
from cnftools._structures.sorting import item_of, keyed, sort_keys

_LEAST_FOR_DIGITS = 128  # terms; in a shorter sum too few would share a digit


class Adders(State):
    columns: RowBuffer  # row i has the literals that weigh 2 ** i
    bits: Int32s  # of the sum, lowest first
    queue: Int32s
    carries: Int32s
    bound: Int8s  # lowest bit first
    by_digit: Int64s
    literals: Int32s  # these and their weights have the sum of the terms
    weights: Int64s


@kernel
def _digit_width(terms: Terms) -> int:
    """There are about as many digits as terms that share one."""
    width = 1
    while len(terms.weights) >= max(_LEAST_FOR_DIGITS, 1 << 2 * width + 1):
        width += 1
    return width


@kernel
def adder_count(terms: Terms) -> int:
    """Roughly how many the sum takes."""
    width, count = _digit_width(terms), 0
    for weight in terms.weights:
        rest = weight
        while rest:
            count += rest & (1 << width) - 1 != 0
            rest >>= width
    return count


@kernel
def _count_queue(adders: Adders, network: Network, weight: int) -> None:
    """The bits of the number of true literals stand in for them."""
    while len(adders.queue) and not network.is_full:
        bit = _add_column(adders, network)
        if bit != FALSE:
            adders.literals.append(bit)
            adders.weights.append(weight)
        adders.queue.clear()
        for literal in adders.carries:
            adders.queue.append(literal)
        adders.carries.clear()
        weight *= 2


@kernel
def _count_by_digit(adders: Adders, network: Network, terms: Terms, shift: int, width: int) -> None:
    order, mask = adders.by_digit, (1 << width) - 1
    order.clear()
    for at in range(len(terms.weights)):
        if terms.weights[at] >> shift & mask:
            order.append(keyed(terms.weights[at] >> shift & mask, at))
    sort_keys(order, 0, len(order))
    adders.queue.clear()
    for at in range(len(order)):
        term = item_of(order[at])
        digit = terms.weights[term] >> shift & mask
        adders.queue.append(terms.literals[term])
        if at + 1 == len(order) or terms.weights[item_of(order[at + 1])] >> shift & mask != digit:
            _count_queue(adders, network, digit << shift)


@kernel
def _fill_columns(columns: RowBuffer, literals: Int32s, weights: Int64s, total: int) -> None:
    clear_rows(columns)
    bit = 0
    while total >> bit:
        for at in range(len(weights)):
            if weights[at] >> bit & 1:
                columns.literals.append(literals[at])
        end_row(columns)
        bit += 1


@kernel
def load_columns(adders: Adders, network: Network, terms: Terms) -> None:
    width, shift = _digit_width(terms), 0
    if width == 1:
        _fill_columns(adders.columns, terms.literals, terms.weights, terms.total)
        return
    adders.literals.clear()
    adders.weights.clear()
    while shift < 64 and terms.total >> shift:
        _count_by_digit(adders, network, terms, shift, width)
        shift += width
    _fill_columns(adders.columns, adders.literals, adders.weights, terms.total)


@kernel
def _add_column(adders: Adders, network: Network) -> int:
    """Reduce the queue to one bit, oldest first, which keeps the circuit shallow."""
    queue, at = adders.queue, 0
    while len(queue) - at > 1 and not network.is_full:
        poll_signals(network.num_vars >> 1)
        is_half = len(queue) - at == 2
        first, second, third = queue[at], queue[at + 1], FALSE if is_half else queue[at + 2]
        at += 3 - is_half
        total, carry = (
            parity(network, first, second, third),
            majority(network, first, second, third),
        )
        if total != FALSE:
            queue.append(total)
        if carry != FALSE:
            adders.carries.append(carry)
    return queue[at] if at < len(queue) else FALSE


@entry
def add_columns(adders: Adders, network: Network) -> None:
    adders.bits.clear()
    while len(adders.bits) < row_count(adders.columns) or len(adders.carries):
        adders.queue.clear()
        if len(adders.bits) < row_count(adders.columns):
            for literal in row_at(adders.columns, len(adders.bits)):
                adders.queue.append(literal)
        for literal in adders.carries:
            adders.queue.append(literal)
        adders.carries.clear()
        adders.bits.append(_add_column(adders, network))


@entry
def reaches_bound(adders: Adders, network: Network) -> int:
    """A literal for whether the sum is at least `bound`."""
    holds = TRUE
    for at in range(max(len(adders.bits), len(adders.bound))):
        bit = adders.bits[at] if at < len(adders.bits) else FALSE
        if at < len(adders.bound) and adders.bound[at]:
            holds = both(network, bit, holds)
        else:
            holds = either(network, bit, holds)
    return holds


@kernel
def reaches(adders: Adders, network: Network, bound: int) -> int:
    adders.bound.clear()
    while bound > 0:
        adders.bound.append(bound & 1)
        bound >>= 1
    return reaches_bound(adders, network)
