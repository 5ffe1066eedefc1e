"""The solver's state, and the trail of assignments. Literals are codes."""

from cnftools._formula.rows import RowBuffer
from cnftools._gf2.echelon import Echelon
from cnftools._kernels import Floats, Int8s, Int32s, Int64s, Lists, Span, State, entry, kernel
from cnftools._runtime.budget import Budget
from cnftools._sat.order import Order, grow_order, is_decidable, prefer, release
from cnftools._structures.random import Random

UNKNOWN, SATISFIABLE, UNSATISFIABLE = 0, 10, 20

# A reason or conflict is a clause's offset in the arena, NONE, or FIRST_ROW - a matrix row.
NONE, FIRST_ROW = -1, -2

SIZE, FLAGS, RESUME, HEADER = range(4)  # RESUME: where the last search for a watch ended
LEARNT, DELETED, SCOPED, USED, USED_BEFORE, DISTILLED = 1, 2, 4, 8, 16, 32
GLUE_SHIFT = 8


class Matrices(State):
    """One matrix for each connected set of XORs. Rows and columns are numbered across all."""

    xors: RowBuffer  # what they are built from
    is_stale: bool
    reduced: Echelon  # the one being built
    first_rows: Int32s  # by matrix, and one past the last
    first_words: Int32s  # likewise, in `unassigned`: a matrix's columns start on a word
    bits: Int64s
    starts: Int32s  # by row, into `bits`
    owners: Int32s  # by row: its matrix
    odd: Int8s  # by row
    basic: Int32s  # by row: the column that no other row has
    watched: Int32s  # by row: one other column
    next_watcher: Int32s  # by row: the rows that watch a column form a linked list
    previous_watcher: Int32s
    explanations: Lists  # by row: the clause behind its latest implication, once asked for
    columns: Int32s  # by variable, or -1
    variables: Int32s  # by column
    basic_row: Int32s  # by column, or -1
    first_watcher: Int32s  # by column, or -1
    unassigned: Int64s  # a bit a column
    true: Int64s
    synced: int  # how much of the trail those bits reflect
    propagated: int
    visiting: Int32s


class Analysis(State):
    learnt: Int32s  # the asserted literal, then one of the next highest level
    glue: int
    is_scoped: bool  # the derivation used something that holds only in the open scope
    marks: Int8s  # by variable
    involved: Int32s  # the variables marked while resolving
    explored: Int32s  # and while minimising
    block: Int32s  # the places on the trail that shrinking has yet to resolve
    level_stamps: Int64s
    stamp: int


class Schedule(State):
    """When to restart, to reduce the learnt clauses, and to change the way of deciding."""

    conflicts: int
    ticks: int  # the steps of all propagation, whatever budgets they were charged to
    fast_glue: float
    slow_glue: float
    first_conflict: int  # of a search above a floor
    last_restart: int
    restarts: int
    next_reduction: int
    reductions: int
    next_switch: int  # in conflicts while focused, and in ticks while stable
    switched_at: int  # in ticks, as the next two are
    distilled_at: int
    walked_at: int
    switches: int
    next_rephasing: int
    rephasings: int
    target_length: int
    best_length: int
    is_paused: bool  # the budget ended the last call, so the next one goes on with its schedule


class Walker(State):
    """Local search, on the clauses that were not learnt."""

    values: Int8s  # by literal
    clauses: Int32s  # offsets in the arena
    starts: Int32s  # by literal, into `occurrences`
    occurrences: Int32s
    true_counts: Int32s  # by clause
    broken: Int32s
    places: Int32s  # by clause: its index in `broken`
    flipped: Int32s  # since the best assignment so far
    chances: Floats


class Solver(State):
    num_vars: int
    is_unsatisfiable: bool
    values: Int8s  # by literal: 1 true, -1 false
    levels: Int32s  # by variable
    reasons: Int32s
    places: Int32s  # by variable: its index on the trail
    phases: Int8s  # by variable: the sign bit it last had
    targets: Int8s  # the same on the longest trail with no conflict, or -1
    best: Int8s  # likewise, but kept until the phases are next reset to it
    spare_phases: Int8s
    trail: Int32s
    level_starts: Int32s
    propagated: int
    conflict: int  # the one that a logged search has handed back
    assumptions: Int32s  # the first levels, one each
    floor: int  # the level that a search within a component stays at or above, or else 0
    deferred: Int32s  # pairs of a recent learnt clause and the level at which it is a unit
    truth: int  # a variable that is always true, once clauses may be deferred
    core: Int32s
    arena: Int32s
    learnts: Int32s
    watches: Lists  # by literal: pairs of a blocking literal and a clause, ~clause if binary
    clause: Int32s  # scratch
    ranking: Int64s  # scratch
    frequencies: Int32s  # scratch, by literal
    in_scope: bool
    scope_start: int  # the length of the trail when the scope opened
    unscoped_xors: int
    is_permanent: Int8s  # by variable: fixed before the scope opened
    unscoped_units: Int32s
    order: Order
    matrices: Matrices
    analysis: Analysis
    schedule: Schedule
    walker: Walker
    random: Random
    budget: Budget


@entry
def grow_solver(s: Solver, num_vars: int) -> None:
    s.num_vars = max(s.num_vars, num_vars)
    s.values.grow(2 * num_vars + 2, 0)
    s.watches.grow(2 * num_vars + 2, 0)
    s.levels.grow(num_vars + 1, 0)
    s.reasons.grow(num_vars + 1, NONE)
    s.phases.grow(num_vars + 1, 1)
    s.targets.grow(num_vars + 1, -1)
    s.best.grow(num_vars + 1, -1)
    s.places.grow(num_vars + 1, 0)
    s.is_permanent.grow(num_vars + 1, 0)
    s.analysis.marks.grow(num_vars + 1, 0)
    s.matrices.columns.grow(num_vars + 1, -1)
    grow_order(s.order, num_vars)


@kernel
def make_decidable(s: Solver, variable: int) -> None:
    """Variables that nothing mentions are left unassigned, and cost a model nothing."""
    if not is_decidable(s.order, variable):
        prefer(s.order, variable)


@kernel
def clause_at(s: Solver, clause: int) -> Span:
    return s.arena.span(clause + HEADER, s.arena[clause + SIZE])


@kernel
def level_of(s: Solver) -> int:
    return len(s.level_starts)


@kernel
def is_fixed(s: Solver, literal: int) -> bool:
    """Whether the literal is true whatever is decided."""
    return s.values[literal] > 0 and s.levels[literal >> 1] == 0


@kernel
def assign(s: Solver, literal: int, reason: int) -> None:
    s.values[literal], s.values[literal ^ 1] = 1, -1
    s.levels[literal >> 1], s.reasons[literal >> 1] = len(s.level_starts), reason
    s.places[literal >> 1] = len(s.trail)
    s.trail.append(literal)


@kernel
def decide(s: Solver, literal: int) -> None:
    s.level_starts.append(len(s.trail))
    assign(s, literal, NONE)


@kernel
def undo_trail(s: Solver, length: int) -> None:
    matrices = s.matrices
    if len(matrices.basic):
        for index in range(length, matrices.synced):
            column = matrices.columns[s.trail[index] >> 1]
            if column >= 0:
                matrices.unassigned[column >> 6] |= 1 << (column & 63)
                matrices.true[column >> 6] &= ~(1 << (column & 63))
    for index in range(length, len(s.trail)):
        literal = s.trail[index]
        s.values[literal] = s.values[literal ^ 1] = 0
        s.phases[literal >> 1] = literal & 1
        release(s.order, literal >> 1)
    s.trail.truncate(length)
    s.propagated = min(s.propagated, length)
    matrices.synced = min(matrices.synced, length)
    matrices.propagated = min(matrices.propagated, length)


@kernel
def backtrack(s: Solver, level: int) -> None:
    if level < level_of(s):
        undo_trail(s, s.level_starts[level])
        s.level_starts.truncate(level)


@kernel
def save_phases(s: Solver) -> None:
    """Before assignments that are no part of the search."""
    s.spare_phases.clear()
    for phase in s.phases:
        s.spare_phases.append(phase)


@kernel
def restore_phases(s: Solver) -> None:
    for variable in range(len(s.spare_phases)):
        s.phases[variable] = s.spare_phases[variable]
