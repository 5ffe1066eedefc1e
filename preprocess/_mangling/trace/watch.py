"""Reads from a proof what the solver did to each variable, and to each watched clause.

A unit clause fixes a variable. Two binary clauses that are live together make two literals equal.
A variable whose last clause goes was substituted if an equal one stays, and else eliminated, unless
it only dropped out with clauses that were true anyway.

A short XOR counts as a copy of each of its clauses. So nothing breaks when a solver trades those
for the XOR, and what it later does to the XOR is seen as it would be in the clauses.
"""

from cnftools._formula.journal import ELIMINATED, FIXED, SUBSTITUTED
from cnftools._formula.literals import decode
from cnftools._formula.rows import RowBuffer, row_at, row_count
from cnftools._io.solvers.drat import DELETION, XOR
from cnftools._kernels import Int8s, Int32s, Int64s, Records, Span, State, entry, kernel, popcount
from cnftools._runtime.budget import poll_signals
from cnftools._structures.union_find import root_of, unite
from preprocess._mangling.trace.live import (
    NOTE,
    STRAY,
    Live,
    add,
    delete,
    find,
    find_part,
    literals_at,
    share_of,
    take_up,
    take_up_xor,
)

# What a deletion looks like at the time. `breaks` knows more, once the proof has ended.
UNEXPLAINED, HAS_FIXED, REWRITTEN, STRENGTHENED, SUBSUMED = range(5)
_MOST_TWINS = 1000  # to look for
_LONGEST_SPELLED = 12  # of the XORs that count as their clauses
_LONGEST_SEARCHED = 12  # for any subset; a longer clause, for one with a literal less


class History(State):
    occurrences: int
    kind: int  # 0 until it leaves, and if nothing says how it did
    literal: int  # the true one, or the substitute
    last_added: int  # these three are steps
    first_loss: int  # of a clause that was not true anyway, since `last_added`
    left: int
    next_equal: int  # a ring of the variables that are equal or opposite


class Histories(Records[History]):
    pass


class Watch(State):
    live: Live
    step: int  # 0 while the formula is loaded
    additions: int
    strays: int  # deletions of clauses that were not there
    variables: Histories
    parents: Int32s  # by literal: a union-find of the equal ones
    last: Int32s  # the clause that the step before added, if it did
    scratch: Int32s
    twins_left: int
    longest_watched: int
    spelled: Int32s  # an XOR's clause
    is_root: Int8s  # by literal; zero between uses
    # For each watched clause, by its number in a `NOTE`:
    deleted_at: Int64s
    additions_before: Int64s
    looks: Int8s


@kernel
def _declare(w: Watch) -> None:
    while len(w.parents) < len(w.live.marks):
        variable = len(w.variables)
        w.variables.grow(variable + 1, 0)
        w.variables[variable].next_equal = variable
        w.parents.append(2 * variable)
        w.parents.append(2 * variable + 1)
        w.is_root.grow(len(w.parents), 0)


@kernel
def _note_if_equal(w: Watch, left: int, right: int) -> None:
    """The clause of these two literals has just been added."""
    w.scratch.clear()
    w.scratch.append(decode(left ^ 1))
    w.scratch.append(decode(right ^ 1))
    take_up(w.live, w.scratch.whole())
    if find(w.live) and root_of(w.parents, left) >> 1 != root_of(w.parents, right) >> 1:
        unite(w.parents, left, right ^ 1)
        unite(w.parents, left ^ 1, right)
        one, other = w.variables[left >> 1], w.variables[right >> 1]
        one.next_equal, other.next_equal = other.next_equal, one.next_equal


@kernel
def _add(w: Watch, is_of_xor: bool) -> None:
    clause, is_new = w.live.clause, add(w.live, is_of_xor)
    w.additions += 1
    w.last.clear()
    for literal in clause:
        v = w.variables[literal >> 1]
        v.occurrences += is_new
        v.last_added, v.first_loss = w.step, 0
        if v.kind != FIXED:
            v.kind = FIXED if len(clause) == 1 else 0
            v.literal, v.left = decode(literal), w.step
        if w.step:
            w.last.append(literal)
    for place in w.live.dropped:
        for literal in literals_at(w.live, place):
            w.variables[literal >> 1].occurrences -= 1
    if len(clause) == 2:
        _note_if_equal(w, clause[0], clause[1])


@kernel
def _mark_roots(w: Watch, clause: Span, mark: int) -> int:
    """Return how many marks that changed."""
    changed = 0
    for literal in clause:
        root = root_of(w.parents, literal)
        changed += w.is_root[root] != mark
        w.is_root[root] = mark
    return changed


@kernel
def _is_true_anyway(w: Watch) -> bool:
    """By a fixed value, or by two literals that are known to be opposite."""
    has_equals = False
    for literal in w.live.clause:
        v = w.variables[literal >> 1]
        if v.kind == FIXED and v.literal == decode(literal):
            return True
        has_equals |= v.next_equal != literal >> 1
    if not has_equals:
        return False
    _mark_roots(w, w.live.clause.whole(), 1)
    has_opposites = False
    for literal in w.live.clause:
        has_opposites |= w.is_root[root_of(w.parents, literal ^ 1)] != 0
    _mark_roots(w, w.live.clause.whole(), 0)
    return has_opposites


@kernel
def _is_last_rewritten(w: Watch) -> bool:
    """Whether the clause just added is this one, with equal literals put in."""
    size = _mark_roots(w, w.live.clause.whole(), 1)
    is_same = _mark_roots(w, w.last.whole(), 1) == 0 and _mark_roots(w, w.last.whole(), 0) == size
    _mark_roots(w, w.live.clause.whole(), 0)
    _mark_roots(w, w.last.whole(), 0)
    return is_same


@kernel
def _is_last_within(w: Watch) -> bool:
    for literal in w.last:
        if not w.live.marks[literal]:
            return False
    return 0 < len(w.last) < len(w.live.clause)


@kernel
def _is_subsumed(live: Live) -> bool:
    clause, size = live.clause, len(live.clause)
    if size > _LONGEST_SEARCHED:
        for literal in clause:
            if find_part(live, live.digest - share_of(literal), size - 1):
                return True
        return False
    for subset in range(1, (1 << size) - 1):
        digest = 0
        for position in range(size):
            digest += (subset >> position & 1) * share_of(clause[position])
        if find_part(live, digest, popcount(subset)):
            return True
    return False


@kernel
def _has_twin(w: Watch, position: int, digest: int) -> bool:
    """Whether a clause is there that has equal literals for some of those from this position on."""
    live = w.live
    if position == len(live.clause):
        w.twins_left -= 1
        return find_part(live, digest, position) != 0
    own = literal = live.clause[position]
    for _ in range(_MOST_TWINS):
        mark, live.marks[literal] = live.marks[literal], 1
        is_found = _has_twin(w, position + 1, digest + share_of(literal))
        live.marks[literal] = mark
        literal = 2 * w.variables[literal >> 1].next_equal
        literal += root_of(w.parents, literal) != root_of(w.parents, own)
        if is_found or literal == own or w.twins_left <= 0:
            return is_found
    return False


@kernel
def _look(w: Watch) -> int:
    for literal in w.live.clause:
        if w.variables[literal >> 1].kind == FIXED:
            return HAS_FIXED
    if _is_last_rewritten(w):
        return REWRITTEN
    if _is_last_within(w):
        return STRENGTHENED
    if _is_subsumed(w.live):
        return SUBSUMED
    w.twins_left = _MOST_TWINS
    return REWRITTEN if _is_true_anyway(w) or _has_twin(w, 0, 0) else UNEXPLAINED


@kernel
def _equal_that_stays(w: Watch, variable: int) -> int:
    """Or 0. Those that have left are cut out of the ring on the way."""
    v = w.variables[variable]
    while v.next_equal != variable and not w.variables[v.next_equal].occurrences:
        gone = w.variables[v.next_equal]
        gone.next_equal, v.next_equal = v.next_equal, gone.next_equal
    return v.next_equal if v.next_equal != variable else 0


@kernel
def _leave(w: Watch, variable: int) -> None:
    v, other = w.variables[variable], _equal_that_stays(w, variable)
    v.left = w.step
    if other:
        is_equal = root_of(w.parents, 2 * variable) == root_of(w.parents, 2 * other)
        v.kind, v.literal = SUBSTITUTED, other if is_equal else -other
    elif v.first_loss:
        v.kind = ELIMINATED


@kernel
def _delete(w: Watch) -> None:
    live, place = w.live, delete(w.live)
    w.strays += place == STRAY
    if place > 0:
        watched = live.arena[place + NOTE] - 1
        if watched >= 0:
            w.deleted_at[watched], w.additions_before[watched] = w.step, w.additions
            w.looks[watched] = _look(w)
        is_loss = not _is_true_anyway(w)
        for literal in live.clause:
            v = w.variables[literal >> 1]
            if is_loss and not v.first_loss:
                v.first_loss = w.step
            v.occurrences -= 1
            if not v.occurrences:
                _leave(w, literal >> 1)
    w.last.clear()


@entry
def load(w: Watch, clauses: RowBuffer, watched: RowBuffer) -> None:
    """The watched clauses are distinct, and among the others."""
    for index in range(row_count(clauses)):
        poll_signals(index)
        take_up(w.live, row_at(clauses, index))
        _declare(w)
        _add(w, False)
    for index in range(row_count(watched)):
        take_up(w.live, row_at(watched, index))
        w.live.arena[find(w.live) + NOTE] = index + 1
        w.longest_watched = max(w.longest_watched, len(w.live.clause))
    w.live.is_loaded = True
    w.deleted_at.grow(row_count(watched), 0)
    w.additions_before.grow(row_count(watched), 0)
    w.looks.grow(row_count(watched), 0)


@kernel
def _apply(w: Watch, kind: int) -> None:
    _declare(w)
    if kind & DELETION:
        _delete(w)
    else:
        _add(w, kind & XOR != 0)


@kernel
def _apply_to_clauses(w: Watch, xor: Span, kind: int) -> None:
    """The XOR's clauses are its literals with an even number of them negated."""
    for negated in range(1 << len(xor)):
        if popcount(negated) % 2 == 0:
            w.spelled.clear()
            for position in range(len(xor)):
                w.spelled.append(-xor[position] if negated >> position & 1 else xor[position])
            if take_up(w.live, w.spelled.whole()):
                _apply(w, kind)


@entry
def watch_steps(w: Watch, steps: RowBuffer, kinds: Int8s) -> None:
    longest = min(max(w.longest_watched, 2), _LONGEST_SPELLED)
    for index in range(row_count(steps)):
        poll_signals(index)
        w.step += 1
        row, kind = row_at(steps, index), kinds[index]
        if kind & XOR and 0 < len(row) <= longest:
            _apply_to_clauses(w, row, kind)
        elif take_up_xor(w.live, row) if kind & XOR else take_up(w.live, row):
            _apply(w, kind)
