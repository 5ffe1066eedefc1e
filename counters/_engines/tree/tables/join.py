"""Joins a table to a step's: each pair of rows that agree gives a row, and equal keys add up.

The pairs go in batches, each through a few short loops: list them, find their rows, add their
values. So the processor can fetch many rows at once, and has few branches to guess.
"""

from cnftools._kernels import Int32s, Records, State, entry, kernel, leading_zeros, popcount
from cnftools._runtime.budget import Budget, exhausted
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
_BATCH, _WORK_A_STEP = 512, 16  # a pair is some 6 of work, and more for its value
_LOG_A_WORD = 6  # a word of a table is copied and hashed, and half a word of the log is neither
_MOST_WORDS = 1 << 30  # of a table, whose rows are found by 32 bits


class Pair(State):
    key: int
    left: int  # where the two rows start
    right: int
    out: int  # the key's slot, and then where its value starts


class Pairs(Records[Pair]):
    pass


class Joiner(State):
    """One core's."""

    values: Values
    product: Product
    sets: Sets
    slots: Int32s  # a hash table of where the new rows' values start
    shift: int
    is_begun: bool
    cursor: int  # in the left table
    skipped: int  # words of the right rows for that one, which the last batch had
    batch: Pairs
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
    w.is_begun, w.cursor, w.skipped = True, 0, 0
    w.batch.grow(_BATCH, 0)
    p.is_by_one, w.pair_work = s.is_by_one, 10
    if v.kind == INTEGERS:
        bits, terms = bits_of(v, left), v.parts * rows * row_count_of(s.right)
        carries = 64 - leading_zeros(terms if s.may_merge else v.parts - 1)
        p.left, p.right = limbs_for(bits), limbs_for(s.bits)
        p.out = limbs_for(bits + s.bits - (s.bits == 1) + carries)
        width = 1 + v.parts * p.out
        w.pair_work = 6 + v.parts * v.parts * p.left * p.right
    clear_table(out, width)
    if s.has_sets:
        start_sets(w.sets, out)
    if s.may_merge:
        most = 1 << min(popcount(s.kept) + 10 * s.has_sets, 20)
        _rehash(w, out, leading_zeros(min(rows, most) | 1) - 2)


@kernel
def _list_pairs(w: Joiner, s: Step, left: Table) -> int:
    """Return how many pairs of the batch agree and pass."""
    rows, right, batch = left.rows, s.right.rows, w.batch
    shared, closed = s.shared & s.counted, s.closed & s.counted
    i, skipped, tried, listed = w.cursor, w.skipped, 0, 0
    while i < len(rows) and tried < _BATCH:
        first = rows[i]
        slot = slot_of(first & shared, s.shift)
        j, stop = s.starts[slot] + skipped, s.starts[slot + 1]
        tried += j == stop
        while j < stop and tried < _BATCH:
            word, pair = combined(s, first, right[j]), batch[listed]
            pair.key, pair.left, pair.right = word & s.counted & s.kept, i, j
            listed += ((first ^ right[j]) & shared | ~word & closed == 0) & passes_filters(s, word)
            j, tried = j + s.right.width, tried + 1
        i, skipped = (i, j - s.starts[slot]) if j < stop else (i + left.width, 0)
    w.cursor, w.skipped, w.pairs = i, skipped, w.pairs + tried
    w.budget.spent += 1 + (3 * tried + w.pair_work * listed) // _WORK_A_STEP
    return listed


@kernel
def _add_sets(w: Joiner, s: Step, left: Table, out: Table, listed: int) -> int:
    """Return how many pairs are left."""
    kept = 0
    for index in range(listed):
        pair, target = w.batch[index], w.batch[kept]
        first, second = left.rows[pair.left] >> s.set_shift, s.right.rows[pair.right] >> s.set_shift
        number = product_of(w.sets, s, left, first, second, out, w.budget)
        if number != EMPTY:
            target.key = pair.key | number << s.set_shift
            target.left, target.right, kept = pair.left, pair.right, kept + 1
    return kept


@kernel
def _append_rows(w: Joiner, out: Table, listed: int) -> None:
    at = len(out.rows)
    out.rows.grow(at + listed * out.width, 0)
    for index in range(listed):
        out.rows[at], w.batch[index].out = w.batch[index].key, at + 1
        at += out.width


@kernel
def _find_rows(w: Joiner, out: Table, listed: int) -> None:
    """A new key gets a new row, whose value is 0."""
    rows, slots, end = out.rows, w.slots, len(out.rows)
    while 2 * (row_count_of(out) + listed) > len(slots):
        _rehash(w, out, w.shift - 2)
    rows.grow(end + listed * out.width, 0)
    for index in range(listed):
        w.batch[index].out = slot_of(w.batch[index].key, w.shift)
        slots.prefetch(w.batch[index].out)
    for index in range(listed):
        key, slot = w.batch[index].key, w.batch[index].out
        at = slots[slot] or end + 1
        rows[end] = key  # so a free slot looks like a match
        while rows[at - 1] != key:
            slot = slot + 1 & len(slots) - 1
            at = slots[slot] or end + 1
        slots[slot] = w.batch[index].out = at
        end += out.width * (at > end)
    rows.truncate(end)


@kernel
def _add_values(w: Joiner, s: Step, left: Table, out: Table, listed: int) -> None:
    v, right = w.values, s.right
    for index in range(listed):
        at, i, j = w.batch[index].out, w.batch[index].left + 1, w.batch[index].right + 1
        if v.kind == INTEGERS:
            add_integers(v, w.product, out, at, left, i, right, j)
        elif v.kind == DOUBLES:
            add_doubles(w.product, out, at, left, i, right, j)
        else:
            out.rows[at] = add_terms(v, out.rows[at], left.rows[i], right.rows[j])


@entry
def join(w: Joiner, s: Step, left: Table, out: Table) -> int:
    """After PAUSED, the same call goes on."""
    if not w.is_begun:
        _start(w, s, left, out)
    while w.cursor < len(left.rows):
        listed = _list_pairs(w, s, left)
        if s.has_sets:
            listed = _add_sets(w, s, left, out, listed)
        if s.may_merge:
            _find_rows(w, out, listed)
        else:
            _append_rows(w, out, listed)
        _add_values(w, s, left, out, listed)
        words = len(out.rows) + len(out.sets) + len(w.values.log) // _LOG_A_WORD
        if words > min(w.room, _MOST_WORDS) or w.sets.is_too_large or is_log_full(w.values):
            return TOO_LARGE
        if w.cursor < len(left.rows) and exhausted(w.budget):
            return PAUSED
    w.is_begun = False
    return JOINED
