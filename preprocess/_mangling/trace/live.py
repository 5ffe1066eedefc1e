"""The clauses that a proof has not deleted, in a hash table whose size follows their number.

Solvers reorder literals, and sorting them would take most of the time. So the hash is a sum, and
a clause is compared with the marks that `take_up` has set.

To justify a clause C, a solver may first add two helpers: C with a variable, and C with its
negation. CaDiCaL never deletes some of those, and their variables would seem never to leave. So
helpers are kept only to match a deletion, and are not live.

An XOR is kept like a clause: its variables, and a literal of variable 0 that gives its parity.
"""

from cnftools._formula.literals import encode
from cnftools._formula.rows import RowBuffer, append_coded_row, end_xor, is_odd, row_at
from cnftools._io.solvers.drat import DELETION, XOR
from cnftools._kernels import Int8s, Int32s, Span, State, entry, kernel
from cnftools._runtime.budget import poll_signals
from cnftools._structures.random import mix

# `NOTE` is the caller's, and 0 at first.
_NEXT, _DIGEST, _COPIES, _HELPERS, NOTE, _SIZE, _HEADER = range(7)
STRAY = -1
_EVEN, _ODD = 0, 1
_DIGEST_MASK, _FEWEST_BUCKETS = (1 << 31) - 1, 1 << 10


class Live(State):
    arena: Int32s  # for each clause a header and its literals; 0 is no clause's place
    buckets: Int32s
    count: int
    garbage: int  # words
    marks: Int8s  # by literal
    clause: Int32s  # the one taken up, without repeats
    digest: int
    is_loaded: bool  # the formula's own clauses are no helpers
    latest: Int32s  # the places of the additions since the last deletion, helpers left out
    dropped: Int32s  # the places of the clauses that the last addition showed to be mere helpers


@kernel
def share_of(literal: int) -> int:
    """A digest is the sum of its literals' shares."""
    return mix(literal) & _DIGEST_MASK


@kernel
def _put_down(live: Live) -> None:
    for literal in live.clause:
        live.marks[literal] = 0
    live.clause.clear()
    live.digest = 0


@kernel
def _make_room(live: Live, literal: int) -> None:
    if literal >= len(live.marks):
        live.marks.grow((literal | 1) + 1, 0)


@kernel
def _take(live: Live, literal: int) -> None:
    live.marks[literal] = 1
    live.clause.append(literal)
    live.digest += share_of(literal)


@kernel
def take_up(live: Live, literals: Span) -> bool:
    """False for a tautology, which is never kept."""
    _put_down(live)
    is_tautology = False
    for signed in literals:
        literal = encode(signed)
        _make_room(live, literal)
        if not live.marks[literal]:
            _take(live, literal)
            is_tautology |= live.marks[literal ^ 1] != 0
    return not is_tautology


@kernel
def take_up_xor(live: Live, literals: Span) -> bool:
    """False if no variable is left. A contradiction comes as the empty clause too."""
    _put_down(live)
    for signed in literals:
        _make_room(live, 2 * abs(signed))
        live.marks[2 * abs(signed) + 1] ^= 1  # so that pairs cancel
    for signed in literals:
        if live.marks[2 * abs(signed) + 1]:
            live.marks[2 * abs(signed) + 1] = 0
            _take(live, 2 * abs(signed))
    if not len(live.clause):
        return False
    _take(live, _ODD if is_odd(literals) else _EVEN)
    return True


@kernel
def literals_at(live: Live, place: int) -> Span:
    return live.arena.span(place + _HEADER, live.arena[place + _SIZE])


@kernel
def _is_kept(live: Live, place: int) -> bool:
    return live.arena[place + _COPIES] + live.arena[place + _HELPERS] > 0


@kernel
def _is_marked(live: Live, place: int) -> bool:
    for literal in literals_at(live, place):
        if not live.marks[literal]:
            return False
    return True


@kernel
def _place_of(live: Live, digest: int, size: int) -> int:
    arena = live.arena
    place = live.buckets[digest & len(live.buckets) - 1] if len(live.buckets) else 0
    while place:
        is_alike = arena[place + _DIGEST] == digest & _DIGEST_MASK and arena[place + _SIZE] == size
        if is_alike and _is_kept(live, place) and _is_marked(live, place):
            break
        place = arena[place + _NEXT]
    return place


@kernel
def find_part(live: Live, digest: int, size: int) -> int:
    """The place of a live clause with this digest and size within the one taken up, or 0."""
    place = _place_of(live, digest, size)
    return place if place and live.arena[place + _COPIES] else 0


@kernel
def find(live: Live) -> int:
    return find_part(live, live.digest, len(live.clause))


@kernel
def _link(live: Live, place: int) -> None:
    bucket = live.arena[place + _DIGEST] & len(live.buckets) - 1
    live.arena[place + _NEXT], live.buckets[bucket] = live.buckets[bucket], place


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
        length = _HEADER + arena[place + _SIZE]
        if _is_kept(live, place):
            for word in range(length):
                arena[kept + word] = arena[place + word]
            _link(live, kept)
            kept += length
        place += length
    arena.truncate(kept)
    live.garbage = 0
    live.latest.clear()


@kernel
def _lone_stranger(live: Live, place: int, size: int) -> int:
    """The only literal that a clause of this size has beyond the one taken up, or 0."""
    stranger = 0
    if live.arena[place + _SIZE] == size:
        for literal in literals_at(live, place):
            if not live.marks[literal]:
                if stranger:
                    return 0
                stranger = literal
    return stranger


@kernel
def _drop_two_helpers(live: Live) -> None:
    for _ in range(2):
        place = live.latest.pop()
        live.arena[place + _COPIES] -= 1
        live.arena[place + _HELPERS] += 1
        if not live.arena[place + _COPIES]:
            live.dropped.append(place)


@kernel
def _drop_helpers(live: Live, place: int) -> None:
    """The clause just added may be what two helpers led to, or the second for one that is live."""
    latest, size = live.latest, len(live.clause)
    if len(latest) >= 2:
        pivot = _lone_stranger(live, latest.last(), size + 1)
        if pivot and _lone_stranger(live, latest[len(latest) - 2], size + 1) == pivot ^ 1:
            _drop_two_helpers(live)
    pivot = _lone_stranger(live, latest.last(), size) if len(latest) else 0
    latest.append(place)
    is_pair = pivot > 0 and live.marks[pivot ^ 1] > 0
    if is_pair and find_part(live, live.digest - share_of(pivot ^ 1), size - 1):
        _drop_two_helpers(live)


@kernel
def _store(live: Live) -> int:
    if live.count >= len(live.buckets) or 2 * live.garbage > len(live.arena) + _FEWEST_BUCKETS:
        _rebuild(live)
    place, live.count = len(live.arena), live.count + 1
    for word in (0, live.digest & _DIGEST_MASK, 0, 0, 0, len(live.clause)):
        live.arena.append(word)
    for literal in live.clause:
        live.arena.append(literal)
    _link(live, place)
    return place


@kernel
def add(live: Live, is_of_xor: bool) -> bool:
    """Return whether the clause was not live before. An XOR has no helpers, and is none."""
    place = _place_of(live, live.digest, len(live.clause)) or _store(live)
    live.arena[place + _COPIES] += 1
    is_new = live.arena[place + _COPIES] == 1
    live.dropped.clear()
    if live.is_loaded and not is_of_xor:
        _drop_helpers(live, place)
    return is_new


@kernel
def delete(live: Live) -> int:
    """Return the clause's place if its last live copy went, STRAY if it had none, and else 0."""
    live.latest.clear()
    if len(live.clause) < 2:  # a solver that deletes a unit clause keeps the value
        return 0
    place = _place_of(live, live.digest, len(live.clause))
    if not place:
        return STRAY
    is_helper = live.arena[place + _HELPERS] > 0
    live.arena[place + (_HELPERS if is_helper else _COPIES)] -= 1
    if not _is_kept(live, place):
        live.count -= 1
        live.garbage += _HEADER + live.arena[place + _SIZE]
    return 0 if is_helper or live.arena[place + _COPIES] else place


@entry
def replay(live: Live, steps: RowBuffer, kinds: Int8s, start: int, stop: int) -> None:
    for index in range(start, stop):
        poll_signals(index)
        row, is_xor = row_at(steps, index), kinds[index] & XOR != 0
        if take_up_xor(live, row) if is_xor else take_up(live, row):
            if kinds[index] & DELETION:
                delete(live)
            else:
                add(live, is_xor)


@entry
def export(live: Live, clauses: RowBuffer, xors: RowBuffer) -> None:
    place = 1
    while place < len(live.arena):
        if live.arena[place + _COPIES]:
            literals = literals_at(live, place)
            if len(literals) and literals[len(literals) - 1] <= _ODD:
                for at in range(len(literals) - 1):
                    xors.literals.append(literals[at] >> 1)
                end_xor(xors, literals[len(literals) - 1] == _ODD)
            else:
                append_coded_row(clauses, literals)
        place += _HEADER + live.arena[place + _SIZE]
