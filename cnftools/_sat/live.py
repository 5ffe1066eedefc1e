"""A solver that takes clauses and questions in turn, in its user's numbers.

It numbers variables as it meets them, so its own never clash with the user's later ones. It keeps
every constraint as it was given, to check each model against and to find XORs in. Each search
starts from the last model, and none is needed if that answers the question.
"""

from cnftools._formula.literals import encode
from cnftools._formula.rows import RowBuffer, append_row, end_row, row_at, row_count
from cnftools._kernels import Int8s, Int32s, Int64s, Span, State, entry, kernel
from cnftools._runtime.budget import poll_signals
from cnftools._sat.analyze import find_decisions_behind
from cnftools._sat.clauses import add_clause
from cnftools._sat.phases import set_phases
from cnftools._sat.search import assume, retract, solve
from cnftools._sat.state import SATISFIABLE, UNSATISFIABLE, Solver, backtrack, grow_solver, level_of
from cnftools._structures.random import mix

MOST_MODELS = 8  # for a formula to be worth replacing by a list of them


class Live(State):
    solver: Solver
    inner: Int32s  # by the user's variable: the solver's, or 0
    clauses: RowBuffer  # these two are in the solver's numbers
    xors: RowBuffer
    loaded: int  # how many of the clauses the solver has
    is_marked: Int8s  # by code
    codes: Int32s
    # Python owns the next three, which spares each question some copying.
    assumed: Int32s
    core: Int32s  # by assumption: 1 if it is to blame
    model: Int32s  # by the user's variable - 1
    signs: Int8s  # of the last model, by the solver's variable; empty if it is not to be followed
    is_model_good: bool  # nothing has been added since
    digests: Int64s  # of the first distinct models
    # These count the solver's conflicts.
    last_conflict: int  # of this question
    next_look: int  # for XORs
    next_listing: int
    next_help: int  # with this question
    patience: int  # from a question's start until its first help
    first_step: int  # of this question


@entry
def fresh_variable(live: Live) -> int:
    grow_solver(live.solver, live.solver.num_vars + 1)
    return live.solver.num_vars


@entry
def renumber(live: Live, literals: Int32s, count: int) -> None:
    """The first so many, from the user's numbers to the solver's. A 0 stays."""
    for at in range(count):
        variable = abs(literals[at])
        live.inner.grow(variable + 1, 0)
        if variable and not live.inner[variable]:
            live.inner[variable] = fresh_variable(live)
        literals[at] = live.inner[variable] if literals[at] > 0 else -live.inner[variable]


@entry
def append_clauses(live: Live, literals: Int32s) -> None:
    """Each ends with 0, and is in the solver's numbers."""
    live.is_model_good = False
    for literal in literals:
        if literal:
            live.clauses.literals.append(literal)
        else:
            end_row(live.clauses)


@kernel
def _load(live: Live, clause: Span) -> None:
    is_tautology = False
    live.codes.clear()
    for literal in clause:
        is_tautology |= live.is_marked[encode(-literal)] != 0
        if not live.is_marked[encode(literal)]:
            live.is_marked[encode(literal)] = 1
            live.codes.append(encode(literal))
    for code in live.codes:
        live.is_marked[code] = 0
    if not is_tautology:
        add_clause(live.solver, live.codes.whole())


@kernel
def _is_true(s: Solver, literal: int) -> bool:
    """A variable that nothing needs has no value, and is false."""
    return (s.values[2 * abs(literal)] > 0) == (literal > 0)


@kernel
def _check_model(live: Live) -> None:
    s, holds, literals = live.solver, True, live.clauses.literals
    for row in range(row_count(live.clauses)):
        at, stop = live.clauses.offsets[row], live.clauses.offsets[row + 1]
        while at < stop and not _is_true(s, literals[at]):
            at += 1
        holds &= at < stop
    for row in range(row_count(live.xors)):
        odd = False
        for literal in row_at(live.xors, row):
            odd ^= _is_true(s, literal)
        holds &= odd
    for code in s.assumptions:
        holds &= s.values[code] > 0
    if not holds:
        raise AssertionError("the solver's model breaks the formula: please report this bug")


@kernel
def _note_model(live: Live) -> None:
    s = live.solver
    _check_model(live)
    live.signs.clear()
    for variable in range(s.num_vars + 1):
        live.signs.append(s.values[2 * variable] <= 0)
    live.inner.grow(len(live.model) + 1, 0)
    for variable in range(1, len(live.model) + 1):
        live.model[variable - 1] = -variable if live.signs[live.inner[variable]] else variable
    live.is_model_good = True
    is_new = len(live.digests) <= MOST_MODELS
    if is_new:
        digest = 0
        for sign in live.signs:
            digest = mix(digest + sign) >> 1
        for known in live.digests:
            is_new &= known != digest
        if is_new:
            live.digests.append(digest)


@kernel
def _note_core(live: Live) -> None:
    s = live.solver
    for at in range(len(s.assumptions)):
        live.core[at] = 0
    if not s.is_unsatisfiable:
        live.core[level_of(s)] = 1
        find_decisions_behind(s, s.assumptions.span(level_of(s), 1))
        for code in s.core:
            live.core[s.levels[code >> 1] - 1] = 1


@kernel
def _last_model_answers(live: Live, count: int) -> bool:
    holds = live.is_model_good and len(live.signs) > live.solver.num_vars
    for at in range(count * holds):
        holds &= live.signs[abs(live.assumed[at])] == (live.assumed[at] < 0)
    return holds


@kernel
def _assume_all(live: Live, count: int) -> None:
    """Those that the last question began with stay decided."""
    s, shared, most = live.solver, 0, min(count, len(live.solver.assumptions))
    while shared < most and s.assumptions[shared] == encode(live.assumed[shared]):
        shared += 1
    if shared < len(s.assumptions):
        retract(s, shared)
    for at in range(shared, count):
        assume(s, encode(live.assumed[at]))
    for variable in range(len(live.signs)):
        s.phases[variable], s.targets[variable] = live.signs[variable], -1


@entry
def go_on(live: Live) -> int:
    """UNKNOWN at the budget, the last conflict, or when something else is due."""
    s = live.solver
    live.is_marked.grow(2 * s.num_vars + 2, 0)
    while live.loaded < row_count(live.clauses):
        _load(live, row_at(live.clauses, live.loaded))
        live.loaded += 1
        poll_signals(live.loaded)
    last = min(live.last_conflict, min(live.next_look, min(live.next_listing, live.next_help)))
    outcome = solve(s, last - s.schedule.conflicts)
    if outcome == SATISFIABLE:
        _note_model(live)
    elif outcome == UNSATISFIABLE:
        _note_core(live)
    return outcome


@entry
def ask(live: Live, count: int, are_inner: bool, conflicts: int) -> int:
    """Begin on the question with so many of `assumed`."""
    s = live.solver
    renumber(live, live.assumed, 0 if are_inner else count)
    if _last_model_answers(live, count):
        return SATISFIABLE
    _assume_all(live, count)
    live.last_conflict = s.schedule.conflicts + conflicts
    live.next_help, live.first_step = s.schedule.conflicts + live.patience, s.budget.spent
    return go_on(live)


@entry
def append_xors(live: Live, xors: RowBuffer) -> None:
    live.is_model_good = False
    for row in range(row_count(xors)):
        append_row(live.xors, row_at(xors, row))


@entry
def follow(live: Live, literals: Int32s) -> None:
    """Try these values first, in place of the last model's."""
    backtrack(live.solver, 0)
    live.signs.clear()
    set_phases(live.solver, literals)


@entry
def start_over(live: Live) -> None:
    """After Ctrl-C, which may have come between decisions of its own, or within a matrix."""
    retract(live.solver, 0)
    live.solver.matrices.is_stale = True
