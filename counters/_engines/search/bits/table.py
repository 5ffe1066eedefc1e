"""The bit search's cache: a slot for each hash, which the latest count takes.

Jobs share it once it has all its memory. A job then holds a slot by exchanging its first word for
a mark, and one that finds the mark goes on as after a miss.
"""

import numpy as np

from cnftools._kernels import Int64s, Records, State, exchange, kernel, publish

_HELD = -1
_FIRST_SIZE, _MOST_SHARED = 1 << 8, 1 << 26


class Slot(State):
    low_code: int
    high_code: int
    high: float  # 0 if the slot is empty, and -1 for no model
    low: float


class Slots(Records[Slot]):
    pass


SLOT_BYTES = Slots.dtype.itemsize
_SLOT_WORDS = SLOT_BYTES // 8


class Table(State):
    slots: Slots
    words: Int64s  # the same memory, if it is shared
    size: int  # slots in use
    most: int
    jobs: int


def share(table: Table, jobs: int) -> None:
    """Pages take no memory until they are used."""
    old = table.slots.array()
    most = max(min(table.most, _MOST_SHARED), len(old))
    spare = np.zeros(_SLOT_WORDS * (most + 1), np.int64)
    words = spare[-spare.ctypes.data % SLOT_BYTES // 8 :][: _SLOT_WORDS * most]
    words[: _SLOT_WORDS * len(old)] = old.view(np.int64)
    table.slots.borrow(words.view(Slots.dtype))
    table.words.borrow(words)
    table.most, table.jobs = most, jobs


@kernel
def _hold(table: Table, index: int) -> int:
    if len(table.words):
        return exchange(table.words, _SLOT_WORDS * index, _HELD)
    return table.slots[index].low_code


@kernel
def _let_go(table: Table, index: int, low_code: int) -> None:
    if len(table.words):
        publish(table.words, _SLOT_WORDS * index, low_code)
    else:
        table.slots[index].low_code = low_code


@kernel
def expect(table: Table, low_code: int) -> None:
    """Start to fetch the slot from memory, which takes as long as a whole branch."""
    table.slots.prefetch(low_code & (table.size - 1))


@kernel
def recall(table: Table, low_code: int, high_code: int) -> tuple[float, float]:
    """A slot's `high` and `low`."""
    index, high, low = low_code & (table.size - 1), 0.0, 0.0
    slot = table.slots[index]
    if slot.low_code != low_code:
        return high, low
    found = _hold(table, index)
    if found != _HELD:
        if found == low_code and slot.high_code == high_code:
            high, low = slot.high, slot.low
        _let_go(table, index, found)
    return high, low


@kernel
def _write(
    table: Table, index: int, low_code: int, high_code: int, high: float, low: float
) -> None:
    if _hold(table, index) != _HELD:
        slot = table.slots[index]
        slot.high_code, slot.high, slot.low = high_code, high, low
        _let_go(table, index, low_code)


@kernel
def remember(table: Table, low_code: int, high_code: int, high: float, low: float) -> None:
    _write(table, low_code & (table.size - 1), low_code, high_code, high or -1.0, low)


@kernel
def grow_if_due(table: Table, stored: int) -> None:
    """An entry stays in its slot, or is copied to the one as far into the new half."""
    half = table.size
    if 2 * stored * table.jobs < half or max(2 * half, 1) > table.most:
        return
    size = max(2 * half, min(_FIRST_SIZE, table.most))
    table.slots.grow(size, 0)
    table.size = size
    for index in range(half):
        low_code = _hold(table, index)
        if low_code != _HELD:
            old = table.slots[index]
            if low_code & half:
                _write(table, half + index, low_code, old.high_code, old.high, old.low)
            _let_go(table, index, low_code)
