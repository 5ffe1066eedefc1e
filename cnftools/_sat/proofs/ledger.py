"""The number that each clause has in an LRAT proof, found by its literals in any order.

Only a 64-bit digest of them is kept. If two clauses ever had the same one, a checker would reject
the proof. A clause that is added again keeps its number, and stays until each copy is deleted.
"""

from cnftools._kernels import Int64s, Span, State, kernel, shift_right, wrapping_add
from cnftools._structures.random import mix

_FIRST_SLOTS = 1024
_COPY = 1 << 32


class Ledger(State):
    slots: Int64s  # pairs: a digest, or 0 if the slot is free; the copies and the number
    size: int
    spare: Int64s


@kernel
def digest_of(literals: Span) -> int:
    digest = 0
    for literal in literals:
        digest = wrapping_add(digest, mix(literal))
    return digest | 1


@kernel
def _home(ledger: Ledger, digest: int) -> int:
    return shift_right(digest, 8) & (len(ledger.slots) - 2)


@kernel
def _slot(ledger: Ledger, digest: int) -> int:
    at = _home(ledger, digest)
    while ledger.slots[at] not in (0, digest):
        at = (at + 2) & (len(ledger.slots) - 2)
    return at


@kernel
def make_room(ledger: Ledger, clauses: int) -> None:
    size = max(len(ledger.slots), _FIRST_SLOTS)
    while size < 4 * clauses:
        size *= 2
    if size > len(ledger.slots):
        for word in ledger.slots:
            ledger.spare.append(word)
        ledger.slots.clear()
        ledger.slots.grow(size, 0)
        for old in range(0, len(ledger.spare), 2):
            if ledger.spare[old]:
                at = _slot(ledger, ledger.spare[old])
                ledger.slots[at], ledger.slots[at + 1] = ledger.spare[old], ledger.spare[old + 1]
        ledger.spare.free()


@kernel
def number_in(ledger: Ledger, literals: Span) -> int:
    """0 if the proof does not hold the clause."""
    return ledger.slots[_slot(ledger, digest_of(literals)) + 1] & (_COPY - 1)


@kernel
def add_copy(ledger: Ledger, literals: Span, number: int) -> int:
    """Return the clause's number, which is the given one if the clause is new."""
    if 4 * ledger.size >= len(ledger.slots):
        make_room(ledger, ledger.size + 1)
    digest = digest_of(literals)
    at = _slot(ledger, digest)
    if not ledger.slots[at]:
        ledger.slots[at], ledger.slots[at + 1] = digest, number
        ledger.size += 1
    ledger.slots[at + 1] += _COPY
    return ledger.slots[at + 1] & (_COPY - 1)


@kernel
def drop_copy(ledger: Ledger, literals: Span) -> int:
    """Return the clause's number if that was its last copy, or else 0."""
    slots, mask = ledger.slots, len(ledger.slots) - 2
    hole = _slot(ledger, digest_of(literals))
    number = slots[hole + 1] - _COPY
    if number >= _COPY or not slots[hole]:
        slots[hole + 1] = max(number, 0)
        return 0
    at = (hole + 2) & mask
    while slots[at]:  # later digests move up, so that no search stops short of them
        if (at - _home(ledger, slots[at])) & mask >= (at - hole) & mask:
            slots[hole], slots[hole + 1], hole = slots[at], slots[at + 1], at
        at = (at + 2) & mask
    slots[hole] = slots[hole + 1] = 0
    ledger.size -= 1
    return number
