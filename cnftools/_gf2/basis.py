"""A sparse linear system over GF(2), which can also tell the XORs that add up to a given one."""

from cnftools._formula.rows import RowBuffer, append_row, row_at, row_count
from cnftools._gf2.packed import flip_bit
from cnftools._kernels import Int32s, Int64s, Span, State, kernel, leading_zeros
from cnftools._runtime.budget import Budget, poll_signals


class Basis(State):
    """A row for each XOR that was independent, in order. Variable 0 is the constant 1."""

    rows: RowBuffer  # each falls from its highest variable, which leads no other
    led: Int32s  # by variable: the row that it leads, or -1
    pending: Int64s  # a bit a variable: the XOR being reduced
    rest: Int32s  # what was left of the last XOR
    added: Int32s  # the rows that were added to it
    keeps_history: bool  # which `find_subset` needs
    history: RowBuffer  # by row: the earlier rows that were added to it
    chosen: Int64s  # a bit a row
    subset: Int32s
    budget: Budget


@kernel
def _toggle(basis: Basis, bits: Int64s, items: Span) -> None:
    basis.budget.spent += 1 + (len(items) >> 2)
    for item in items:
        flip_bit(bits, 0, abs(item))


@kernel
def reduce_xor(basis: Basis, variables: Span, odd: bool) -> bool:
    """Return whether anything is left, in `rest`. The signs of the variables are ignored."""
    basis.rest.clear()
    basis.added.clear()
    word, lowest = 0, 0 if odd else 1 << 32  # no word of `pending` outside these is in use
    for variable in variables:
        word, lowest = max(word, abs(variable) >> 6), min(lowest, abs(variable) >> 6)
    basis.led.grow(64 * word + 64, -1)
    basis.pending.grow(word + 1, 0)
    basis.pending[0] = odd
    _toggle(basis, basis.pending, variables)
    basis.budget.spent += word >> 4
    while word >= lowest:
        if not basis.pending[word]:
            word -= 1
            continue
        variable = 64 * word + 63 - leading_zeros(basis.pending[word])
        if len(basis.rest) or basis.led[variable] < 0:
            flip_bit(basis.pending, 0, variable)
            basis.rest.append(variable)
        else:
            basis.added.append(basis.led[variable])
            poll_signals(len(basis.added))
            row = row_at(basis.rows, basis.led[variable])
            _toggle(basis, basis.pending, row)
            lowest = min(lowest, row[len(row) - 1] >> 6)
    return len(basis.rest) > 0


@kernel
def extend_basis(basis: Basis, variables: Span, odd: bool) -> bool:
    """Return whether the XOR became a row. One that contradicts the others does, as 0 = 1."""
    if not reduce_xor(basis, variables, odd):
        return False
    basis.led[basis.rest[0]] = row_count(basis.rows)
    append_row(basis.rows, basis.rest.whole())
    if basis.keeps_history:
        append_row(basis.history, basis.added.whole())
    return True


@kernel
def row_led_by(basis: Basis, variable: int) -> Span:
    """Empty if there is none."""
    if variable < len(basis.led) and basis.led[variable] >= 0:
        return row_at(basis.rows, basis.led[variable])
    return basis.rest.span(0, 0)


@kernel
def is_contradictory(basis: Basis) -> bool:
    return len(row_led_by(basis, 0)) > 0


@kernel
def implied_parity(basis: Basis, variables: Span) -> int:
    """What a system with no contradiction makes these variables sum to, or -1 if that is open."""
    return -1 if reduce_xor(basis, variables, False) and basis.rest[0] else len(basis.rest)


@kernel
def find_subset(basis: Basis) -> None:
    """List in `subset` the rows whose XORs, as they were given, took the last one to `rest`."""
    chosen = basis.chosen
    basis.subset.clear()
    chosen.grow((row_count(basis.rows) >> 6) + 1, 0)
    _toggle(basis, chosen, basis.added.whole())
    for word in range(len(chosen) - 1, -1, -1):
        while chosen[word]:
            row = 64 * word + 63 - leading_zeros(chosen[word])
            flip_bit(chosen, 0, row)
            basis.subset.append(row)
            _toggle(basis, chosen, row_at(basis.history, row))
