"""Encodes a sum in binary, by full adders whose sum bits are native XORs. Its size is linear."""

from cnftools._budget import poll_signals
from cnftools._encoding.network import FALSE, TRUE, Network, both, either, majority, parity
from cnftools._encoding.terms import Terms
from cnftools._formula.rows import RowBuffer, clear_rows, end_row, row_at, row_count
from cnftools._kernels import Int8s, Int32s, State, entry, kernel


class Adders(State):
    columns: RowBuffer  # row i has the literals that weigh 2 ** i
    bits: Int32s  # of the sum, lowest first
    queue: Int32s
    carries: Int32s
    bound: Int8s  # lowest bit first


@kernel
def load_columns(adders: Adders, terms: Terms) -> None:
    clear_rows(adders.columns)
    bit = 0
    while terms.total >> bit:
        for at in range(len(terms.weights)):
            if terms.weights[at] >> bit & 1:
                adders.columns.literals.append(terms.literals[at])
        end_row(adders.columns)
        bit += 1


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
