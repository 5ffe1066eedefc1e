"""Bounded variable elimination, which replaces a variable's clauses by their resolvents.

That is existential quantification, so it keeps the count for a variable outside the projection.
A projected variable goes only as the output of a gate whose inputs are all projected. With a
gate, resolvents between the gate's clauses and the others are enough.
"""

from cnftools._arguments import real
from cnftools._decomposition.edges import Edges
from cnftools._decomposition.tree import Tree
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula, literal_count
from cnftools._formula.journal import noting_eliminated
from cnftools._formula.roles import COUNTED, HIDDEN
from cnftools._formula.rows import RowBuffer, clear_rows, end_row, row_at, row_count
from cnftools._formula.standing import formula_pass
from cnftools._kernels import Int32s, Int64s, Span, State, entry, kernel
from cnftools._runtime.budget import exhausted
from cnftools._structures.sorting import item_of, keyed, sort_keys
from preprocess._database import (
    IN_GATE,
    Database,
    add_clause,
    degree,
    enqueue,
    has_flag,
    has_room,
    is_pinned,
    literals_of,
    load,
    occurrences,
    retire_clause,
    set_flag,
    unload,
)
from preprocess._gates.finding import Gate, find_gate
from preprocess._passes.subsume import subsume_queued
from preprocess._room import chordal_graph, make_room

_MOST_PAIRS = 10_000
_LONGEST_RESOLVENT = 100


class _Eliminator(State):
    db: Database
    gate: Gate
    growth: int
    highest_role: int
    room: Edges  # empty if any width will do
    resolvents: RowBuffer
    schedule: Int64s
    gone: Int32s


@formula_pass
def eliminate(formula: Formula, *, growth: int = 0) -> Formula:
    """Eliminate variables by resolution.

    A variable goes if its resolvents outnumber its clauses by at most `growth`. Variables in XORs
    stay. Eliminated ones remain declared, outside the projection.

    Args:
        formula: Any formula.
        growth: The clauses that eliminating one variable may add.
    Returns: A formula with the same count.
    Raises: BarbetError, if `growth` is negative.
    Example:
        >>> eliminate(Formula([[1, 3], [2, -3]], projection=[1, 2])).clauses
        [[1, 2]]
    """
    if not (allowed := real(growth, "growth")) >= 0:
        raise BarbetError(f"growth is {growth}, and cannot be negative")
    return eliminated(formula, int(min(allowed, _MOST_PAIRS)))


def eliminated(
    formula: Formula, growth: int, *, only_hidden: bool = False, within: Tree | None = None
) -> Formula:
    """Only hidden variables may widen the tree that is given `within`."""
    eliminator = _Eliminator(
        db=load(formula, 100_000_000 + 30 * literal_count(formula)),
        growth=min(growth, _MOST_PAIRS),
        highest_role=HIDDEN if only_hidden else COUNTED,
        room=chordal_graph(within) if within else Edges(),
    )
    _eliminate_all(eliminator)
    return noting_eliminated(unload(eliminator.db, formula), eliminator.gone.take())


@kernel
def _resolve(left: Span, right: Span, pivot: int, resolvents: RowBuffer) -> None:
    """Append the resolvent of two sorted clauses, unless it is a tautology."""
    out, i, j = resolvents.literals, 0, 0
    while i < len(left) or j < len(right):
        if j == len(right) or (i < len(left) and left[i] >> 1 < right[j] >> 1):
            out.append(left[i])
            i += 1
        elif i == len(left) or right[j] >> 1 < left[i] >> 1:
            out.append(right[j])
            j += 1
        elif left[i] == right[j] or left[i] >> 1 == pivot:
            if left[i] == right[j]:
                out.append(left[i])
            i, j = i + 1, j + 1
        else:
            out.truncate(resolvents.offsets.last())
            return
    end_row(resolvents)


@kernel
def _resolvents_fit(eliminator: _Eliminator, variable: int, has_gate: bool) -> bool:
    db, resolvents = eliminator.db, eliminator.resolvents
    clear_rows(resolvents)
    allowed, negatives = degree(db, variable) + eliminator.growth, occurrences(db, 2 * variable + 1)
    for positive in occurrences(db, 2 * variable):
        for negative in negatives:
            if has_gate and has_flag(db, positive, IN_GATE) == has_flag(db, negative, IN_GATE):
                continue
            left, right = literals_of(db, positive), literals_of(db, negative)
            before = len(resolvents.literals)
            db.budget.spent += 1 + (len(left) + len(right)) // 4
            _resolve(left, right, variable, resolvents)
            too_long = len(resolvents.literals) - before > _LONGEST_RESOLVENT
            if too_long or row_count(resolvents) > allowed:
                return False
    return True


@kernel
def _flag_gate(eliminator: _Eliminator, on: bool) -> None:
    for clause in eliminator.gate.clauses:
        set_flag(eliminator.db, clause, IN_GATE, on)


@kernel
def _retire_clauses(eliminator: _Eliminator, variable: int, has_gate: bool) -> None:
    """A gate goes last, since with the resolvents it implies the others."""
    db = eliminator.db
    for literal in range(2 * variable, 2 * variable + 2):
        for clause in occurrences(db, literal):
            if not has_flag(db, clause, IN_GATE):
                retire_clause(db, clause, 0 if has_gate else variable)
    for index in range(len(eliminator.gate.clauses) * has_gate):
        retire_clause(db, eliminator.gate.clauses[index], variable)


@kernel
def _try_to_eliminate(eliminator: _Eliminator, variable: int) -> bool:
    db, gate = eliminator.db, eliminator.gate
    gate.projected_inputs_only = db.roles[variable] == COUNTED
    has_gate = find_gate(db, gate, variable)
    if gate.projected_inputs_only and not has_gate:
        return False
    _flag_gate(eliminator, has_gate)
    fits = _resolvents_fit(eliminator, variable, has_gate)
    if fits and len(eliminator.room.degrees) and db.roles[variable] != HIDDEN:
        fits = make_room(eliminator.room, variable, eliminator.resolvents, db.budget)
    if fits:
        _retire_clauses(eliminator, variable, has_gate)
    _flag_gate(eliminator, False)
    if not fits:
        return False
    for index in range(row_count(eliminator.resolvents)):
        add_clause(db, row_at(eliminator.resolvents, index))
    db.roles[variable] = HIDDEN
    eliminator.gone.append(variable)
    subsume_queued(db)
    return True


@kernel
def _pairs(db: Database, variable: int) -> int:
    return db.counts[2 * variable] * db.counts[2 * variable + 1]


@kernel
def _is_candidate(eliminator: _Eliminator, variable: int) -> bool:
    db = eliminator.db
    if db.roles[variable] > eliminator.highest_role or is_pinned(db, variable):
        return False
    return degree(db, variable) > 0 and _pairs(db, variable) <= _MOST_PAIRS


@kernel
def _schedule_touched(eliminator: _Eliminator) -> None:
    """Cheapest first. Older clauses of these variables may subsume the latest resolvents."""
    db, schedule = eliminator.db, eliminator.schedule
    schedule.clear()
    db.budget.spent += db.num_vars // 8
    for variable in range(1, db.num_vars + 1):
        if db.touched[variable] and _is_candidate(eliminator, variable):
            schedule.append(keyed(_pairs(db, variable) - degree(db, variable), variable))
        if db.touched[variable] and degree(db, variable) <= _MOST_PAIRS:
            for literal in range(2 * variable, 2 * variable + 2):
                for clause in occurrences(db, literal):
                    enqueue(db, clause)
        db.touched[variable] = 0
    sort_keys(schedule, 0, len(schedule))


@entry
def _eliminate_all(eliminator: _Eliminator) -> None:
    db, progress = eliminator.db, True
    while progress:
        progress = False
        _schedule_touched(eliminator)
        subsume_queued(db)
        for word in eliminator.schedule:
            if db.contradiction or exhausted(db.budget) or not has_room(db):
                return
            if _is_candidate(eliminator, item_of(word)):
                progress |= _try_to_eliminate(eliminator, item_of(word))
