"""Finds which of the known XORs sum to a given one, by sparse elimination with a history."""

from cnftools._formula.rows import RowBuffer, append_row, row_at, row_count
from cnftools._kernels import Int8s, Int32s, Int64s, Span, State, kernel, leading_zeros
from cnftools._runtime.budget import poll_signals


class XorSpan(State):
    """Its rows are independent. Variable 0 is the constant 1."""

    rows: RowBuffer  # the variables of each, as it was given
    odds: Int8s
    are_spelt: Int8s  # by row: the proof has just its clauses, not shorter ones
    reduced: RowBuffer  # by row: its highest variable first, which leads no other
    history: RowBuffer  # by row: the earlier reduced rows that were added to it
    led: Int32s  # by variable: the row that it leads, or -1
    pending: Int64s  # a bit a variable
    chosen: Int64s  # a bit a row
    rest: Int32s
    added: Int32s
    subset: Int32s
    steps: int


@kernel
def _toggle(bits: Int64s, items: Span) -> None:
    for item in items:
        bits[item >> 6] ^= 1 << (item & 63)


@kernel
def _reduce(span: XorSpan, variables: Span, odd: bool) -> None:
    """Add reduced rows, listed in `added`, until `rest` starts with a variable that leads none."""
    span.rest.clear()
    span.added.clear()
    word, left = 0, len(variables) + odd
    for variable in variables:
        word = max(word, variable >> 6)
    span.led.grow(64 * word + 64, -1)
    span.pending.grow(word + 1, 0)
    _toggle(span.pending, variables)
    span.pending[0] ^= odd
    span.steps += word >> 5
    while left:
        while not span.pending[word]:
            word -= 1
        variable = 64 * word + 63 - leading_zeros(span.pending[word])
        if len(span.rest) or span.led[variable] < 0:
            span.pending[word] ^= 1 << (variable & 63)
            span.rest.append(variable)
            left -= 1
            continue
        span.added.append(span.led[variable])
        poll_signals(len(span.added))
        for other in row_at(span.reduced, span.led[variable]):
            span.pending[other >> 6] ^= 1 << (other & 63)
            left += 2 * (span.pending[other >> 6] >> (other & 63) & 1) - 1
        span.steps += 1 + (len(row_at(span.reduced, span.led[variable])) >> 3)


@kernel
def find_subset(span: XorSpan) -> None:
    """List in `subset` the given rows that make up what was last added."""
    span.subset.clear()
    span.chosen.grow((row_count(span.rows) >> 6) + 1, 0)
    _toggle(span.chosen, span.added.whole())
    for word in range(len(span.chosen) - 1, -1, -1):
        while span.chosen[word]:
            row = 64 * word + 63 - leading_zeros(span.chosen[word])
            span.chosen[word] ^= 1 << (row & 63)
            span.subset.append(row)
            _toggle(span.chosen, row_at(span.history, row))
            span.steps += 1 + (len(row_at(span.history, row)) >> 3)


@kernel
def implied_parity(span: XorSpan, variables: Span) -> int:
    """What the known XORs make these variables sum to, or -1 if they leave it open."""
    _reduce(span, variables, False)
    return -1 if len(span.rest) and span.rest[0] else len(span.rest)


@kernel
def insert_xor(span: XorSpan, variables: Span, odd: bool, is_spelt: bool) -> bool:
    """Return whether it is a new row. If it contradicts the others, `subset` sums to 0 = 1."""
    _reduce(span, variables, odd)
    if not len(span.rest):
        return False
    if span.rest[0]:
        span.led[span.rest[0]] = row_count(span.rows)
    else:
        find_subset(span)
        span.subset.append(row_count(span.rows))
    append_row(span.rows, variables)
    span.odds.append(odd)
    span.are_spelt.append(is_spelt)
    append_row(span.reduced, span.rest.whole())
    append_row(span.history, span.added.whole())
    return True


@kernel
def is_contradictory(span: XorSpan) -> bool:
    """Then nothing more may be asked or inserted."""
    rows = row_count(span.reduced)
    return rows > 0 and row_at(span.reduced, rows - 1)[0] == 0
