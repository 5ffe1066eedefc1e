"""The sets of a table that is being made. Equal sets get one number, so their rows merge."""

from cnftools._kernels import Int32s, Int64s, State, kernel
from cnftools._runtime.budget import Budget
from cnftools._structures.random import mix
from cnftools._structures.sorting import sort_keys
from counters._engines.tree.tables.step import Step, combined
from counters._engines.tree.tables.table import Table

EMPTY = -1
_FEWEST_SLOTS = 64
_LARGEST_PRODUCT = 1 << 22  # of two sets' sizes, since no product can be paused


class Sets(State):
    members: Int64s  # of the next set
    slots: Int32s  # a hash table of numbers, plus one
    count: int
    products: Int64s  # recent ones: two numbers in a word, and that of their product
    computed: int
    is_too_large: bool


@kernel
def _forget_products(z: Sets, slots: int) -> None:
    z.products.clear()
    z.products.grow(2 * slots, -1)
    z.computed = 0


@kernel
def _slot(z: Sets, sets: Int64s, start: int) -> int:
    """Of the set that is written there, or a free one."""
    digest, size = 0, sets[start]
    for at in range(start + 1, start + 1 + size):
        digest = mix(digest ^ sets[at])
    slot = digest & len(z.slots) - 1
    while z.slots[slot]:
        other, same = z.slots[slot] - 1, 0
        while same <= size and sets[other + same] == sets[start + same]:
            same += 1
        if same > size:
            break
        slot = slot + 1 & len(z.slots) - 1
    return slot


@kernel
def _rehash(z: Sets, sets: Int64s, slots: int) -> None:
    z.slots.clear()
    z.slots.grow(slots, 0)
    start = 0
    while start < len(sets):
        z.slots[_slot(z, sets, start)] = start + 1
        start += 1 + sets[start]


@kernel
def start_sets(z: Sets, out: Table) -> None:
    """For a table that has just been cleared."""
    z.count = 1
    _rehash(z, out.sets, _FEWEST_SLOTS)
    _forget_products(z, _FEWEST_SLOTS)


@kernel
def end_set(z: Sets, out: Table, set_shift: int) -> int:
    """The number of the set of `members`, which may come in any order and more than once."""
    members, sets, start = z.members, out.sets, len(out.sets)
    z.is_too_large |= len(members) > 0 and start >> min(63 - set_shift, 30) != 0
    if not len(members) or z.is_too_large:
        return EMPTY
    sort_keys(members, 0, len(members))
    sets.append(0)
    for at in range(len(members)):
        if not at or members[at] != members[at - 1]:
            sets.append(members[at])
    sets[start] = len(sets) - start - 1
    slot = _slot(z, sets, start)
    if z.slots[slot]:
        sets.truncate(start)
        return z.slots[slot] - 1
    z.slots[slot], z.count = start + 1, z.count + 1
    if 2 * z.count > len(z.slots):
        _rehash(z, sets, 4 * len(z.slots))
    return start


@kernel
def _gather_product(z: Sets, s: Step, left: Int64s, first: int, second: int) -> int:
    """Return how many pairs it tried."""
    right, closed = s.right.sets, s.closed & ~s.counted
    z.members.clear()
    z.is_too_large |= left[first] * right[second] > _LARGEST_PRODUCT
    for i in range(first + 1, first + 1 + left[first] * (not z.is_too_large)):
        for j in range(second + 1, second + 1 + right[second]):
            word = combined(s, left[i], right[j])
            if not (left[i] ^ right[j]) & s.shared and word & closed == closed:
                z.members.append(word & s.kept)
    return left[first] * right[second]


@kernel
def product_of(
    z: Sets, s: Step, left: Table, first: int, second: int, out: Table, budget: Budget
) -> int:
    """Of the left table's first set and the right one's second."""
    pair = first << 32 | second
    at = 2 * (mix(pair) & (len(z.products) >> 1) - 1)
    if z.products[at] == pair:
        return z.products[at + 1]
    tried = _gather_product(z, s, left.sets, first, second)
    budget.spent += 2 + (tried >> 4) + len(z.members)
    number = z.products[at + 1] = end_set(z, out, s.set_shift)
    z.products[at], z.computed = pair, z.computed + 1
    if len(z.products) >> 2 < z.computed < 1 << 18:
        _forget_products(z, 2 * len(z.products))
    return number
