"""The values of rows. All of one table have the same length, so they are added in place.

An integer is limbs of 62 bits, from the lowest. With negative or complex weights it has two or four
such parts, the coefficients of the powers of -1 or of i, so that nothing is ever subtracted. A
double is a sum of two, times a power of 2^256. A term is the number of an entry in a log of sums
and products, from which a circuit is made.
"""

from cnftools._kernels import Int32s, Int64s, State, as_float, as_word, kernel, leading_zeros
from counters._engines.tree.tables.table import Table
from counters._numbers.doubles import plus, times
from counters._numbers.limbs import add_multiple

INTEGERS, DOUBLES, TERMS = range(3)
LIMB_BITS, SCALE_BITS = 62, 256
ONE_TERM, NO_TERM = 1, 0  # these are no literal's
TERM_WORDS = 3  # two factors, and the term that their product is added to
_SCALE = 2.0**SCALE_BITS


class Values(State):
    kind: int
    parts: int  # of an integer
    one: Int64s
    weights: Int64s  # by variable, if it has any: the value for true, and that for false
    weight_starts: Int64s
    first_term: int  # the lower ones are a circuit's leaves
    log: Int32s


class Product(State):
    """The limbs that a part has, in the two factors and in their product."""

    left: int
    right: int
    out: int
    is_by_one: bool  # every value on the right is 1


@kernel
def bits_of(v: Values, table: Table) -> int:
    """Of the largest part of any integer."""
    limbs = (table.width - 1) // v.parts
    for limb in range(limbs - 1, -1, -1):
        top = 0
        for part in range(v.parts):
            for at in range(1 + part * limbs + limb, len(table.rows), table.width):
                top |= table.rows[at]
        if top:
            return LIMB_BITS * limb + 64 - leading_zeros(top)
    return 0


@kernel
def limbs_for(bits: int) -> int:
    return max(bits - 1, 0) // LIMB_BITS + 1


@kernel
def are_all_one(v: Values, table: Table) -> bool:
    if table.width - 1 != len(v.one):
        return False
    for at in range(1, len(table.rows), table.width):
        for word in range(len(v.one)):
            if table.rows[at + word] != v.one[word]:
                return False
    return True


@kernel
def add_integers(
    v: Values, p: Product, out: Table, at: int, left: Table, i: int, right: Table, j: int
) -> None:
    """Add the product of the values at i and j to that at `at`."""
    if v.parts == 1 and p.out == 1:
        out.rows[at] += left.rows[i] * right.rows[j]
        return
    if v.parts == 1:
        for limb in range(p.right):
            factor = right.rows[j + limb]
            add_multiple(out.rows, at + limb, left.rows, i, i + p.left, factor, LIMB_BITS)
        return
    for second in range(v.parts):
        for limb in range(p.right):
            factor = right.rows[j + second * ((right.width - 1) // v.parts) + limb]
            for first in range(v.parts if factor else 0):
                start = i + first * ((left.width - 1) // v.parts)
                target = at + (first + second & v.parts - 1) * p.out + limb
                add_multiple(out.rows, target, left.rows, start, start + p.left, factor, LIMB_BITS)


@kernel
def _add_double(out: Int64s, at: int, high: float, low: float, scale: int) -> None:
    """Weights are integers, so a double is 0 or at least 1, and two scales down it is nothing."""
    own, own_low = as_float(out[at]), as_float(out[at + 1])
    own_scale = out[at + 2] if own else scale
    if own_scale != scale:
        if own_scale > scale or not high:
            own, own_low, own_scale, high, low, scale = high, low, scale, own, own_low, own_scale
        factor = 1 / _SCALE if own_scale == scale - 1 else 0.0
        own, own_low = own * factor, own_low * factor
    high, low = plus(high, low, own, own_low)
    out[at], out[at + 1], out[at + 2] = as_word(high), as_word(low), scale


@kernel
def add_doubles(p: Product, out: Table, at: int, left: Table, i: int, right: Table, j: int) -> None:
    high, low, scale = as_float(left.rows[i]), as_float(left.rows[i + 1]), left.rows[i + 2]
    if not p.is_by_one:
        high, low = times(high, low, as_float(right.rows[j]), as_float(right.rows[j + 1]))
        scale += right.rows[j + 2]
    while high >= _SCALE:
        high, low, scale = high / _SCALE, low / _SCALE, scale + 1
    _add_double(out.rows, at, high, low, scale)


@kernel
def add_terms(v: Values, earlier: int, left: int, right: int) -> int:
    if earlier == NO_TERM and ONE_TERM in (left, right):
        return max(left, right)
    for term in (left, right, earlier):
        v.log.append(term)
    return v.first_term + len(v.log) // TERM_WORDS - 1


@kernel
def is_log_full(v: Values) -> bool:
    """Its terms must fit 32 bits, with room for one more batch."""
    return len(v.log) > 1 << 30
