"""Encodes products of literals by gates, and polynomials over GF(2) by XORs of those."""

import numpy as np
from numpy.typing import NDArray

from cnftools._encoding.network import FALSE, Network, add_unit, and_of, define_xor, fresh_variable
from cnftools._formula.rows import RowBuffer, Rows, row_at
from cnftools._kernels import Int32s, Int64s, entry
from cnftools._runtime.budget import poll_signals

PLACEHOLDER = 1 << 30  # literals from here on stand for gates, until the variables are counted


def add_polynomials(network: Network, monomials: Rows, lengths: NDArray[np.int64]) -> None:
    """Polynomial i is the sum of the next `lengths[i]` monomials, and equals 0."""
    terms = np.zeros(lengths.max(initial=0), np.int32)
    _add_polynomials(network, RowBuffer.reading(monomials), lengths.astype(np.int64), terms)


@entry
def _add_polynomials(
    network: Network, monomials: RowBuffer, lengths: Int64s, terms: Int32s
) -> None:
    first = 0
    for length in lengths:
        for at in range(length):
            poll_signals(first + at)
            terms[at] = and_of(network, row_at(monomials, first + at))
        define_xor(network, FALSE, terms.span(0, length))
        first += length


@entry
def name_products(network: Network, products: RowBuffer, rows: RowBuffer) -> None:
    """In the rows, put a literal for product i in place of `PLACEHOLDER` + i."""
    for at in range(len(rows.literals)):
        poll_signals(at)
        if rows.literals[at] >= PLACEHOLDER:
            literal = and_of(network, row_at(products, rows.literals[at] - PLACEHOLDER))
            if literal == FALSE:
                literal = fresh_variable(network)
                add_unit(network, -literal)
            rows.literals[at] = literal
