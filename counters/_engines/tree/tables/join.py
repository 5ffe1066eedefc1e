"""Joins a table to a step's: each pair of rows that agree gives a row, and equal keys add up."""

from cnftools._budget import Budget, exhausted
from cnftools._kernels import Int32s, State, entry, kernel, leading_zeros, popcount
from counters._engines.tree.tables.sets import EMPTY, Sets, product_of, start_sets
from counters._engines.tree.tables.step import Step, combined, passes_filters
from counters._engines.tree.tables.table import Table, clear_table, row_count_of, slot_of
from counters._engines.tree.tables.values import (
    DOUBLES,
    INTEGERS,
    Product,
    Values,
    add_doubles,
    add_integers,
    add_terms,
    bits_of,
    is_log_full,
    limbs_for,
)

JOINED, PAUSED, TOO_LARGE = range(3)
_WORK_A_STEP, _WORK_BETWEEN_LOOKS = 16, 1 << 14  # a pair is some 4 of work, and more for its value
_LOG_A_WORD = 6  # a word of a table is copied and hashed, and half a word of the log is neither
_MOST_WORDS = 1 << 30  # of a table, whose rows are found by 32 bits


class Joiner(State):
    """One core's."""

    values: Values
    product: Product
    sets: Sets
    slots: Int32s  # a hash table of where the new rows' values start
    shift: int
    cursor: int  # in the left table; 0 between joins
    pair_work: int
    pairs: int
    room: int  # in words
    budget: Budget


@kernel
def _rehash(w: Joiner, out: Table, shift: int) -> None:
    w.shift = shift
    w.slots.clear()
    w.slots.grow(1 << 64 - shift, 0)
    for at in range(0, len(out.rows), out.width):
        slot = slot_of(out.rows[at], shift)
        while w.slots[slot]:
            slot = slot + 1 & len(w.slots) - 1
        w.slots[slot] = at + 1


@kernel
def _start(w: Joiner, s: Step, left: Table, out: Table) -> None:
    v, p, rows, width = w.values, w.product, row_count_of(left), left.width
    p.is_by_one, w.pair_work = s.is_by_one, 6
    if v.kind == INTEGERS:
        bits, terms = bits_of(v, left), v.parts * rows * row_count_of(s.right)
        carries = 64 - leading_zeros(terms if s.may_merge else v.parts - 1)
        p.left, p.right = limbs_for(bits), limbs_for(s.bits)
        p.out = limbs_for(bits + s.bits - (s.bits == 1) + carries)
        width = 1 + v.parts * p.out
        w.pair_work = 4 + v.parts * v.parts * p.left * p.right
    clear_table(out, width)
    if s.has_sets:
        start_sets(w.sets, out)
    if s.may_merge:
        most = 1 << min(popcount(s.kept) + 10 * s.has_sets, 20)
        _rehash(w, out, leading_zeros(min(rows, most) | 1) - 2)


@kernel
def _new_value(out: Table, key: int) -> int:
    at = len(out.rows)
    out.rows.grow(at + out.width, 0)
    out.rows[at] = key
    return at + 1


@kernel
def _value_at(w: Joiner, out: Table, key: int) -> int:
    """Where the key's value starts. It is 0 if the key is new."""
    slot = slot_of(key, w.shift)
    while w.slots[slot]:
        if out.rows[w.slots[slot] - 1] == key:
            return w.slots[slot]
        slot = slot + 1 & len(w.slots) - 1
    at = w.slots[slot] = _new_value(out, key)
    if 2 * at > len(w.slots) * out.width:
        _rehash(w, out, w.shift - 1)
    return at


@kernel
def _join_pair(w: Joiner, s: Step, left: Table, i: int, j: int, out: Table) -> None:
    v, first, second = w.values, left.rows[i], s.right.rows[j]
    key = combined(s, first, second) & s.counted
    is_allowed = (first ^ second) & s.shared & s.counted | ~key & s.closed & s.counted == 0
    if not (is_allowed and passes_filters(s, key)):
        return
    key &= s.kept
    if s.has_sets:
        first, second = first >> s.set_shift, second >> s.set_shift
        number = product_of(w.sets, s, left, first, second, out, w.budget)
        if number == EMPTY:
            return
        key |= number << s.set_shift
    at = _value_at(w, out, key) if s.may_merge else _new_value(out, key)
    if v.kind == INTEGERS:
        add_integers(v, w.product, out, at, left, i + 1, s.right, j + 1)
    elif v.kind == DOUBLES:
        add_doubles(w.product, out, at, left, i + 1, s.right, j + 1)
    else:
        out.rows[at] = add_terms(v, out.rows[at], left.rows[i + 1], s.right.rows[j + 1])


@kernel
def _join_some_rows(w: Joiner, s: Step, left: Table, out: Table) -> None:
    i, pairs, shared = w.cursor, 0, s.shared & s.counted
    most = _WORK_BETWEEN_LOOKS // w.pair_work
    while i < len(left.rows) and pairs <= most:
        slot = slot_of(left.rows[i] & shared, s.shift)
        j, stop = s.starts[slot], s.starts[slot + 1]
        pairs += j == stop
        while j < stop:
            _join_pair(w, s, left, i, j, out)
            j, pairs = j + s.right.width, pairs + 1
        i += left.width
    w.cursor, w.pairs = i, w.pairs + pairs
    w.budget.spent += 1 + pairs * w.pair_work // _WORK_A_STEP


@entry
def join(w: Joiner, s: Step, left: Table, out: Table) -> int:
    """After PAUSED, the same call goes on."""
    if not w.cursor:
        _start(w, s, left, out)
    while w.cursor < len(left.rows):
        _join_some_rows(w, s, left, out)
        words = len(out.rows) + len(out.sets) + len(w.values.log) // _LOG_A_WORD
        if words > min(w.room, _MOST_WORDS) or w.sets.is_too_large or is_log_full(w.values):
            return TOO_LARGE
        if w.cursor < len(left.rows) and exhausted(w.budget):
            return PAUSED
    w.cursor = 0
    return JOINED
