"""One join, made ready: what to do with two keys, and the smaller table sorted for look-up."""

from cnftools._formula.rows import row_at
from cnftools._kernels import Int32s, Int64s, Span, State, entry, kernel, leading_zeros
from counters._engines.tree.plans.network import CLAUSE, VARIABLE
from counters._engines.tree.plans.plan import Plan
from counters._engines.tree.tables.table import Table, row_count_of, slot_of
from counters._engines.tree.tables.values import INTEGERS, Values, are_all_one, bits_of

NOTHING = -1  # in place of a node: no bit at all


class Step(State):
    """Every field but the last few is a set of places."""

    shared: int  # variables on which the two rows must agree
    parities: int
    closed: int  # long rows that end here, and so must hold
    kept: int
    counted: int  # the places below those of hidden bits
    set_shift: int
    has_sets: bool
    may_merge: bool  # two pairs may give one key
    filters: Int64s  # for each clause that is decided here: its places, and their false values
    right: Table
    starts: Int32s  # by slot, in its rows
    shift: int
    bits: int  # of its integers
    is_by_one: bool
    marks: Int32s  # by place: scratch for the variable that has it


@kernel
def _mask(p: Plan, node: int) -> int:
    return 0 if node == NOTHING else p.masks[node]


@kernel
def place_of(p: Plan, bit: int) -> int:
    return 63 - leading_zeros(p.places[bit] | 1)


@kernel
def _note_bits(s: Step, p: Plan, node: int, both: int) -> None:
    for bit in row_at(p.boundaries, node):
        s.marks[place_of(p, bit)] = bit
        if p.leaves.kinds[bit] == VARIABLE:
            s.shared |= p.places[bit] & both
        else:
            s.closed |= p.places[bit] & ~s.kept
            s.parities |= p.places[bit] * (p.leaves.kinds[bit] != CLAUSE)


@kernel
def _add_filter(s: Step, p: Plan, clause: Span, left: int, right: int) -> None:
    """If the two sides have its variables, and neither has them all, or it has been applied."""
    places = false = 0
    for literal in clause:
        if s.marks[place_of(p, abs(literal))] != abs(literal):
            return
        places |= p.places[abs(literal)]
        false |= p.places[abs(literal)] * (literal < 0)
    if places & ~left and places & ~right and not places & ~s.counted:
        s.filters.append(places)
        s.filters.append(false)


@kernel
def _find_filters(s: Step, p: Plan, left: int, right: int) -> None:
    for bit in s.marks:
        if bit and p.leaves.kinds[bit] == VARIABLE:
            for index in row_at(p.leaves.watches, bit):
                _add_filter(s, p, row_at(p.leaves.clauses, index), left, right)


@kernel
def _start(s: Step, p: Plan, kept: int) -> None:
    s.shared = s.parities = s.closed = 0
    s.kept, s.set_shift, s.counted = kept, p.set_shift, ~(-1 << p.set_shift)
    s.filters.clear()
    s.marks.clear()
    s.marks.grow(64, 0)


@kernel
def prepare_leaf(s: Step, p: Plan, leaf: int) -> None:
    """Its filters are for words that have the hidden bits too."""
    _start(s, p, p.masks[leaf])
    _note_bits(s, p, leaf, -1)
    s.counted = -1
    _find_filters(s, p, 0, 0)
    s.counted = ~(-1 << p.set_shift)


@entry
def prepare_keys(s: Step, p: Plan, left: int, right: int, kept: int) -> None:
    """The three nodes stand for their boundaries."""
    left_mask, right_mask = _mask(p, left), _mask(p, right)
    both, either = left_mask & right_mask, left_mask | right_mask
    _start(s, p, _mask(p, kept))
    for node in (left, right):
        if node != NOTHING:
            _note_bits(s, p, node, both)
    _find_filters(s, p, left_mask, right_mask)
    s.has_sets = either & ~s.counted != 0
    s.may_merge = s.has_sets or either != s.kept or both != s.shared or right == NOTHING


@entry
def index_rows(s: Step, v: Values, table: Table) -> int:
    """Make the table the step's right side. Return how many of its slots are in use."""
    rows, width, shared, used = table.rows, table.width, s.shared & s.counted, 0
    s.shift = leading_zeros(row_count_of(table) | 1) - (1 if len(rows) > 1 << 16 else 3)
    s.starts.clear()
    s.starts.grow((1 << 64 - s.shift) + 1, 0)
    for at in range(0, len(rows), width):
        s.starts[slot_of(rows[at] & shared, s.shift)] += width
    for slot in range(len(s.starts)):
        used += s.starts[slot] > 0
        s.starts[slot] += s.starts[slot - 1] if slot else 0
    s.right.width = width
    s.right.rows.clear()
    s.right.rows.grow(len(rows), 0)
    for at in range(0, len(rows), width):
        slot = slot_of(rows[at] & shared, s.shift)
        s.starts[slot] -= width
        for word in range(width):
            s.right.rows[s.starts[slot] + word] = rows[at + word]
    s.right.sets.clear()
    for word in table.sets:
        s.right.sets.append(word)
    s.bits = bits_of(v, table) if v.kind == INTEGERS else 0
    s.is_by_one = are_all_one(v, table)
    return used


@kernel
def combined(s: Step, left: int, right: int) -> int:
    """Variables and clauses hold if either side says so, and parities add up."""
    return (left | right) ^ (left & right & s.parities)


@kernel
def passes_filters(s: Step, word: int) -> bool:
    is_passed = True
    for at in range(0, len(s.filters), 2):
        is_passed &= word & s.filters[at] != s.filters[at + 1]
    return is_passed
