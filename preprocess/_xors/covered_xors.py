"""Barbet: an XOR holds if clauses over its variables forbid each combination of the wrong parity.

Each clause in turn is the base, which fixes the variables and the parity. Shorter clauses cover
several combinations at once, so the XOR is found after strengthening has mangled it.

A clause is listed under its rarest variable alone. A clause within the base has that variable
in the base too, so nothing is missed, and a variable in a million clauses has a short list.

A wide base is always tried if a good part of its XOR's clauses are there, since they pay for it.
Other wide bases share a budget in proportion to the input.
"""

import numpy as np

from cnftools._formula.rows import Mask, RowBuffer, Rows, end_xor, is_odd, row_at, row_count
from cnftools._kernels import (
    Floats,
    Int8s,
    Int32s,
    Int64s,
    Span,
    State,
    entry,
    kernel,
    popcount,
    shift_right,
)
from cnftools._runtime.budget import Budget, exhausted, poll_signals
from cnftools._sat.refutation import Refuter, refute
from cnftools._structures.random import mix
from cnftools._structures.sorting import first_at_least, item_of, keyed, sort_keys

_WORD_BITS = 6  # a word of the bitfield holds the combinations of six variables
_ODD_COMBINATIONS = 0x6996966996696996
_CLEAR_AT = (  # the combinations in a word whose bit i is clear
    0x5555555555555555,
    0x3333333333333333,
    0x0F0F0F0F0F0F0F0F,
    0x00FF00FF00FF00FF,
    0x0000FFFF0000FFFF,
    0x00000000FFFFFFFF,
)
_SHORT_LIST = 64
NARROW = 5  # a base of up to this size is always tried
_WIDEST_BITFIELD = 12
_STEPS, _STEPS_A_LITERAL = 2_000_000, 4


class _Search(State):
    clauses: RowBuffer
    max_size: int
    always_tried: int  # the size up to which no base is passed over
    intact_only: bool
    starts: Int32s  # by variable, into `occurrences`
    occurrences: Int64s  # a clause's 32-bit abstraction, then its index
    shares: Floats  # by variable: the most of a base's combinations that its list can cover
    tallies: Int32s  # by a hash of their variables and parity: how many wide clauses there are
    positions: Int32s  # by variable: one more than its place in the base
    found: Int64s  # a bit a combination; bit i of a combination says literal i is negative
    within: Int32s  # for a base too wide for `found`: the clauses over its variables
    refuter: Refuter
    siblings: Int32s  # clauses with the base's own variables and parity
    was_base: Int8s
    replaced: Int8s
    xors: RowBuffer
    budget: Budget


@kernel
def _abstraction(clause: Span) -> int:
    bits = 0
    for literal in clause:
        bits |= 1 << (abs(literal) & 31)
    return bits


@kernel
def _rarest_variable(clause: Span, frequencies: Int32s) -> int:
    rarest = abs(clause[0])
    for literal in clause:
        if frequencies[abs(literal)] < frequencies[rarest]:
            rarest = abs(literal)
    return rarest


@entry
def _list_clauses(search: _Search, frequencies: Int32s) -> None:
    clauses, starts = search.clauses, search.starts
    starts.grow(len(frequencies) + 1, 0)
    for literal in clauses.literals:
        frequencies[abs(literal)] += 1
    for index in range(row_count(clauses)):
        if 0 < len(row_at(clauses, index)) <= search.max_size:
            starts[_rarest_variable(row_at(clauses, index), frequencies)] += 1
    for variable in range(1, len(starts)):
        starts[variable] += starts[variable - 1]
    search.occurrences.grow(starts.last(), 0)
    for index in range(row_count(clauses)):
        poll_signals(index)
        clause = row_at(clauses, index)
        if 0 < len(clause) <= search.max_size:
            variable = _rarest_variable(clause, frequencies)
            starts[variable] -= 1
            search.occurrences[starts[variable]] = keyed(_abstraction(clause), index)
    for variable in range(len(frequencies)):
        if starts[variable + 1] - starts[variable] > _SHORT_LIST:
            sort_keys(search.occurrences, starts[variable], starts[variable + 1])


@kernel
def _tally_slot(search: _Search, clause: Span) -> int:
    digest = int(is_odd(clause))
    for literal in clause:
        digest = mix(digest ^ 2 * abs(literal))
    return digest & (len(search.tallies) - 1)


@entry
def _survey_clauses(search: _Search, frequencies: Int32s) -> None:
    search.shares.grow(len(frequencies), 0.0)
    for index in range(row_count(search.clauses)):
        poll_signals(index)
        clause = row_at(search.clauses, index)
        if search.always_tried < len(clause) <= search.max_size:
            search.tallies[_tally_slot(search, clause)] += 1
        if len(clause):
            search.shares[_rarest_variable(clause, frequencies)] += 2 / (1 << min(len(clause), 60))


@kernel
def _is_worth_trying(search: _Search, base: Span) -> bool:
    if len(base) <= search.always_tried:
        return True
    present, needed = search.tallies[_tally_slot(search, base)], 1 << min(len(base) - 1, 60)
    if search.intact_only or 4 * present >= needed:
        return present >= needed or not search.intact_only
    share = 0.0
    for literal in base:
        share += search.shares[abs(literal)]
    return share >= 1 and not exhausted(search.budget)


@kernel
def _cover(search: _Search, present: int, negative: int) -> None:
    """Mark every combination that agrees with `negative` on the `present` positions."""
    within_word = -1
    for position in range(_WORD_BITS):
        if present >> position & 1:
            within_word &= ~_CLEAR_AT[position] if negative >> position & 1 else _CLEAR_AT[position]
    for word in range(len(search.found)):
        if word & (present >> _WORD_BITS) == negative >> _WORD_BITS:
            search.found[word] |= within_word


@kernel
def _check_clause(search: _Search, base: Span, index: int) -> None:
    clause, present, negative = row_at(search.clauses, index), 0, 0
    for literal in clause:
        position = search.positions[abs(literal)] - 1
        if position < 0:
            return
        present |= 1 << (position & 63)
        negative |= (literal < 0) << (position & 63)
    if len(base) <= _WIDEST_BITFIELD:
        _cover(search, present, negative)
    else:
        search.within.append(index)
    if len(clause) == len(base) and is_odd(clause) == is_odd(base):
        search.siblings.append(index)


@kernel
def _check_list(search: _Search, base: Span, variable: int) -> None:
    entries, allowed = search.occurrences, _abstraction(base)
    start, stop = search.starts[variable], search.starts[variable + 1]
    lookups = 8 << min(len(base), 32)
    search.budget.spent += (len(base) > NARROW) * (1 + (min(stop - start, 4 * lookups) >> 2))
    if stop - start <= max(_SHORT_LIST, lookups):
        for at in range(start, stop):
            if shift_right(entries[at], 32) & ~allowed == 0:
                _check_clause(search, base, item_of(entries[at]))
        return
    subset = allowed  # a long list is sorted, so look up each abstraction that can fit
    while subset:
        if subset >> (variable & 31) & 1:
            at = first_at_least(entries, start, stop, keyed(subset, 0))
            while at < stop and shift_right(entries[at], 32) == subset:
                _check_clause(search, base, item_of(entries[at]))
                at += 1
        subset = (subset - 1) & allowed


@kernel
def _is_complete(search: _Search, base: Span) -> bool:
    if len(base) > _WIDEST_BITFIELD:
        search.refuter.xor_size, search.refuter.xor_is_odd = len(base), is_odd(base)
        return refute(search.refuter, search.within.whole())
    in_range = -1 if len(base) >= _WORD_BITS else (1 << (1 << len(base))) - 1
    for word in range(len(search.found)):
        # An odd XOR needs the clauses with an even number of negations.
        wants_even = is_odd(base) != popcount(word) & 1
        needed = ~_ODD_COMBINATIONS if wants_even else _ODD_COMBINATIONS
        if needed & in_range & ~search.found[word]:
            return False
    return True


@kernel
def _find_one_xor(search: _Search, base: Span) -> None:
    search.siblings.clear()
    search.found.clear()
    search.within.clear()
    if len(base) <= _WIDEST_BITFIELD:
        search.found.grow(1 << max(len(base) - _WORD_BITS, 0), 0)
    for position in range(len(base)):
        search.positions[abs(base[position])] = position + 1
    for literal in base:
        _check_list(search, base, abs(literal))
    complete = len(search.siblings) == 1 << min(len(base) - 1, 60)
    complete = complete or (not search.intact_only and _is_complete(search, base))
    for sibling in search.siblings:
        search.was_base[sibling] = 1
        search.replaced[sibling] = complete
    for literal in base:
        search.positions[abs(literal)] = 0
        if complete:
            search.xors.literals.append(abs(literal))
    if complete:
        end_xor(search.xors, is_odd(base))


@entry
def _find_xors(search: _Search) -> None:
    search.positions.grow(len(search.starts), 0)
    search.refuter.values.grow(len(search.starts), 0)
    search.was_base.grow(row_count(search.clauses), 0)
    search.replaced.grow(row_count(search.clauses), 0)
    for index in range(row_count(search.clauses)):
        poll_signals(index << 4)
        base = row_at(search.clauses, index)
        is_new = 2 <= len(base) <= search.max_size and not search.was_base[index]
        if is_new and _is_worth_trying(search, base):
            _find_one_xor(search, base)


def covered_xors(
    clauses: Rows, num_vars: int, max_size: int | None = None, *, intact_only: bool = False
) -> tuple[Rows, Mask]:
    """The XORs that distinct clauses cover, and which of the clauses those XORs imply.

    With `intact_only` this is Heule's method, which needs each of an XOR's own clauses.
    """
    lengths, buffer = clauses.lengths(), RowBuffer.reading(clauses)
    widest = min(int(lengths.max(initial=0)), max_size or num_vars)
    if intact_only:
        widest = min(widest, len(clauses).bit_length())
    always_tried = widest if max_size else NARROW
    wide = int(((lengths > always_tried) & (lengths <= widest)).sum())
    budget = Budget(_STEPS + _STEPS_A_LITERAL * len(clauses.literals))
    search = _Search(
        clauses=buffer,
        max_size=widest,
        always_tried=always_tried,
        intact_only=intact_only,
        tallies=np.zeros(1 << (2 * wide).bit_length(), np.int32),
        refuter=Refuter(clauses=buffer, budget=budget),
        budget=budget,
    )
    frequencies = np.zeros(num_vars + 1, np.int32)
    _list_clauses(search, frequencies)
    if wide:
        _survey_clauses(search, frequencies)
    _find_xors(search)
    return search.xors.take(), search.replaced.take() != 0
