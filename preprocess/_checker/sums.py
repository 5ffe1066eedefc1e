"""Checks the one line that LRAT lacks: an XOR is the sum of others, whose clauses are all live.

An XOR is given by one of its clauses. The others have the same variables, and differ from that one
in an even number of signs.
"""

from cnftools._kernels import Span, kernel, popcount
from preprocess._checker.derivation import SUM, Derivation, clause_at, fail, is_live, store

_WIDEST, _WIDEST_SUM = 24, 7  # variables in an XOR


@kernel
def _signs(d: Derivation, clause: Span, size: int) -> int:
    """A bit for each negated literal, by its place; or -1 unless it has each of the places once."""
    places = signs = 0
    for literal in clause:
        bit = 1 << d.places[abs(literal)] >> 1
        places, signs = places | bit, signs | bit * (literal < 0)
    return signs if len(clause) == size and places == (1 << size) - 1 else -1


@kernel
def _add_up(d: Derivation, first: Span) -> int:
    """Count in the XOR that has this clause. Return what its variables sum to."""
    odd = 1
    for literal in first:
        d.is_odd[abs(literal)] ^= 1
        d.summed.append(literal)
        odd ^= literal < 0
    return odd


@kernel
def _is_whole_xor(d: Derivation, at: int, first: Span) -> bool:
    """Whether the hints from this place on are all the clauses of the first one's XOR."""
    size = len(first)
    if not 0 < size <= _WIDEST or at + (1 << (size - 1)) >= len(d.numbers):
        return False
    for place in range(size):
        d.places[abs(first[place])] = place + 1
    d.patterns.clear()
    d.patterns.grow(1 << size, 0)
    is_whole, parity = True, popcount(_signs(d, first, size)) & 1
    for number in d.numbers.span(at, 1 << (size - 1)):
        signs = _signs(d, clause_at(d, number), size) if is_live(d, number) else -1
        is_whole &= signs >= 0 and popcount(signs) & 1 == parity and not d.patterns[signs]
        d.patterns[max(signs, 0)] = 1
    for literal in first:
        d.places[abs(literal)] = 0
    return is_whole


@kernel
def add_sum(d: Derivation, clause: Span, at: int) -> None:
    """Add all the clauses of this one's XOR, if that is the sum of the hints' XORs."""
    d.places.grow(len(d.is_false), 0)
    d.is_odd.grow(len(d.is_false), 0)
    holds, odd = 0 < len(clause) <= _WIDEST_SUM, _add_up(d, clause)
    while holds and d.numbers[at] and is_live(d, d.numbers[at]):
        first = clause_at(d, d.numbers[at])
        holds, odd = _is_whole_xor(d, at, first), odd ^ _add_up(d, first)
        at += (1 << (len(first) - 1)) if holds else 0
    for literal in d.summed:
        holds &= not d.is_odd[abs(literal)]
    d.summed.clear()
    if odd or not holds:
        fail(d, SUM)
        return
    d.sums += 1
    parity = 0
    for literal in clause:
        parity ^= literal < 0
    for signs in range(1 << len(clause)):
        if popcount(signs) & 1 == parity:
            for place in range(len(clause)):
                clause[place] = abs(clause[place]) * (-1 if signs >> place & 1 else 1)
            store(d, clause)
