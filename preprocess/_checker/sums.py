"""Checks the one line that LRAT lacks: a clause is one of an XOR that is the sum of others.

The clauses of an XOR have the same variables, and differ in an even number of signs. A hint names
the first of an XOR's clauses, and the others must have the next numbers. Or it names an earlier
sum, whose variables are protected from then on, so that the whole of its XOR stays true.
"""

from cnftools._kernels import Span, kernel, popcount
from preprocess._checker.derivation import SUM, Derivation, clause_at, fail, is_live

_WIDEST = 24  # variables in a hint's XOR


@kernel
def _signs(d: Derivation, clause: Span, size: int) -> int:
    """A bit for each negated literal, by its place; or -1 unless it has each of the places once."""
    places = signs = 0
    for literal in clause:
        bit = 1 << d.places[abs(literal)] >> 1
        places, signs = places | bit, signs | bit * (literal < 0)
    return signs if len(clause) == size and places == (1 << size) - 1 else -1


@kernel
def _starts_xor(d: Derivation, first: int) -> bool:
    clause = clause_at(d, first)
    size = len(clause)
    if not 0 < size <= _WIDEST or not is_live(d, first + (1 << (size - 1)) - 1):
        return False
    for place in range(size):
        d.places[abs(clause[place])] = place + 1
    d.patterns.clear()
    d.patterns.grow(1 << size, 0)
    is_whole, parity = True, popcount(_signs(d, clause, size)) & 1
    for number in range(first, first + (1 << (size - 1))):
        signs = _signs(d, clause_at(d, number), size) if is_live(d, number) else -1
        is_whole &= signs >= 0 and popcount(signs) & 1 == parity and not d.patterns[signs]
        d.patterns[max(signs, 0)] = 1
    for literal in clause:
        d.places[abs(literal)] = 0
    return is_whole


@kernel
def _add_up(d: Derivation, clause: Span) -> int:
    """Count in the XOR that has this clause. Return what its variables sum to."""
    odd = 1
    for literal in clause:
        d.is_odd[abs(literal)] ^= 1
        d.summed.append(literal)
        odd ^= literal < 0
    return odd


@kernel
def is_sum(d: Derivation, clause: Span, hints: Span) -> bool:
    d.places.grow(len(d.is_false), 0)
    d.is_odd.grow(len(d.is_false), 0)
    d.is_protected.grow(len(d.is_false), 0)
    d.is_sum.grow(len(d.starts) + 2, 0)
    d.is_sum[len(d.starts) + 1] = 1
    for literal in clause:
        d.is_protected[abs(literal)] = 1
    odd = _add_up(d, clause)
    for first in hints:
        if not (is_live(d, first) and (d.is_sum[first] or _starts_xor(d, first))):
            return fail(d, SUM)
        odd ^= _add_up(d, clause_at(d, first))
    while len(d.summed):
        odd |= d.is_odd[abs(d.summed.pop())]
    return not odd or fail(d, SUM)
