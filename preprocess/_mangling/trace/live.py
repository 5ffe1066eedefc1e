"""The clauses that a proof has not deleted, in a hash table whose size follows their number.

Solvers reorder literals, and sorting them would take most of the time. So the hash is a sum, and
a clause is compared with the marks that `take_up` has set.
"""

from cnftools._budget import poll_signals
from cnftools._formula.literals import encode
from cnftools._formula.rows import RowBuffer, append_coded_row, row_at
from cnftools._kernels import Int8s, Int32s, Span, State, entry, kernel
from cnftools._structures.random import mix

NEXT, DIGEST, COPIES, NOTE, SIZE, _HEADER = range(6)  # `NOTE` is the caller's, and 0 at first
_DIGEST_MASK, _FEWEST_BUCKETS = (1 << 31) - 1, 1 << 10


class Live(State):
    arena: Int32s  # for each clause a header and its literals; 0 is no clause's place
    buckets: Int32s
    count: int
    garbage: int  # words
    marks: Int8s  # by literal
    clause: Int32s  # the one taken up, without repeats
    digest: int


@kernel
def share_of(literal: int) -> int:
    """A digest is the sum of its literals' shares."""
    return mix(literal) & _DIGEST_MASK


@kernel
def take_up(live: Live, literals: Span) -> bool:
    """False for a tautology, which is never kept."""
    for literal in live.clause:
        live.marks[literal] = 0
    live.clause.clear()
    live.digest, is_tautology = 0, False
    for signed in literals:
        literal = encode(signed)
        if literal >= len(live.marks):
            live.marks.grow((literal | 1) + 1, 0)
        if not live.marks[literal]:
            live.marks[literal] = 1
            live.clause.append(literal)
            live.digest += share_of(literal)
            is_tautology |= live.marks[literal ^ 1] != 0
    return not is_tautology


@kernel
def literals_at(live: Live, place: int) -> Span:
    return live.arena.span(place + _HEADER, live.arena[place + SIZE])


@kernel
def _is_marked(live: Live, place: int) -> bool:
    for literal in literals_at(live, place):
        if not live.marks[literal]:
            return False
    return True


@kernel
def find_part(live: Live, digest: int, size: int) -> int:
    """The place of a clause with this digest and size that lies within the one taken up, or 0."""
    arena = live.arena
    place = live.buckets[digest & len(live.buckets) - 1] if len(live.buckets) else 0
    while place:
        is_alike = arena[place + DIGEST] == digest & _DIGEST_MASK and arena[place + SIZE] == size
        if is_alike and arena[place + COPIES] and _is_marked(live, place):
            break
        place = arena[place + NEXT]
    return place


@kernel
def find(live: Live) -> int:
    return find_part(live, live.digest, len(live.clause))


@kernel
def _link(live: Live, place: int) -> None:
    bucket = live.arena[place + DIGEST] & len(live.buckets) - 1
    live.arena[place + NEXT], live.buckets[bucket] = live.buckets[bucket], place


@kernel
def _rebuild(live: Live) -> None:
    """Drop the deleted clauses, which until now have stayed in their buckets."""
    arena, size = live.arena, _FEWEST_BUCKETS
    while size < 2 * live.count:
        size *= 2
    live.buckets.clear()
    live.buckets.grow(size, 0)
    arena.grow(1, 0)
    place = kept = 1
    while place < len(arena):
        length = _HEADER + arena[place + SIZE]
        if arena[place + COPIES]:
            for word in range(length):
                arena[kept + word] = arena[place + word]
            _link(live, kept)
            kept += length
        place += length
    arena.truncate(kept)
    live.garbage = 0


@kernel
def add(live: Live) -> None:
    place = find(live)
    if place:
        live.arena[place + COPIES] += 1
        return
    if live.count >= len(live.buckets) or 2 * live.garbage > len(live.arena) + _FEWEST_BUCKETS:
        _rebuild(live)
    place, live.count = len(live.arena), live.count + 1
    for word in (0, live.digest & _DIGEST_MASK, 1, 0, len(live.clause)):
        live.arena.append(word)
    for literal in live.clause:
        live.arena.append(literal)
    _link(live, place)


@kernel
def is_deletable(live: Live) -> bool:
    """A solver that deletes a unit clause keeps the value."""
    return len(live.clause) > 1


@kernel
def delete(live: Live, place: int) -> bool:
    """Return whether that was its last copy."""
    live.arena[place + COPIES] -= 1
    if live.arena[place + COPIES]:
        return False
    live.count -= 1
    live.garbage += _HEADER + live.arena[place + SIZE]
    return True


@entry
def replay(live: Live, steps: RowBuffer, is_deletion: Int8s, start: int, stop: int) -> None:
    for index in range(start, stop):
        poll_signals(index)
        if not take_up(live, row_at(steps, index)):
            continue
        if not is_deletion[index]:
            add(live)
        elif is_deletable(live) and find(live):
            delete(live, find(live))


@entry
def export(live: Live, clauses: RowBuffer) -> None:
    place = 1
    while place < len(live.arena):
        if live.arena[place + COPIES]:
            append_coded_row(clauses, literals_at(live, place))
        place += _HEADER + live.arena[place + SIZE]
