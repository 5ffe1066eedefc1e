"""Removes what only constrains variables that nobody counts: blocked clauses, and unused gates.

A clause is blocked on a literal if all its resolvents on it are tautologies. Flipping that
literal repairs any model that the removal lets in, so the count stays if it is not projected.
A variable known to be defined loses all its clauses or none, since exact counters branch on it.
"""

from cnftools._formula.formula import Formula, literal_count
from cnftools._formula.journal import noting_all_gone
from cnftools._formula.roles import DEFINED, HIDDEN
from cnftools._formula.standing import formula_pass
from cnftools._kernels import entry, kernel
from cnftools._runtime.budget import exhausted
from preprocess._database import (
    Database,
    is_pinned,
    literals_of,
    load,
    occurrences,
    retire_clause,
    unload,
)

_MOST_PAIRS = 100_000


@formula_pass
def prune(formula: Formula) -> Formula:
    """Remove gates and blocked clauses that are not projected.

    Args:
        formula: Any formula.
    Returns: A formula with the same count.
    Example:
        >>> prune(Formula([[1, 2], [1, -3], [2, -3], [-1, -2, 3]], projection=[1, 2])).clauses
        [[1, 2]]
    """
    database = load(formula, 20_000_000 + 20 * literal_count(formula))
    _prune_all(database)
    return noting_all_gone(unload(database, formula), formula)


@kernel
def _clashes(db: Database, clause: int) -> bool:
    db.budget.spent += 1
    for literal in literals_of(db, clause):
        if db.marks[literal ^ 1]:
            return True
    return False


@kernel
def _is_blocked(db: Database, clause: int, pivot: int) -> bool:
    for literal in literals_of(db, clause):
        db.marks[literal] = literal != pivot
    blocked = True
    for other in occurrences(db, pivot ^ 1):
        if not _clashes(db, other):
            blocked = False
            break
    for literal in literals_of(db, clause):
        db.marks[literal] = 0
    return blocked


@kernel
def _prune_variable(db: Database, variable: int) -> None:
    if db.roles[variable] == DEFINED:
        for clause in occurrences(db, 2 * variable):
            if not _is_blocked(db, clause, 2 * variable):
                return
        db.roles[variable] = HIDDEN
    for pivot in (2 * variable, 2 * variable + 1):
        for clause in occurrences(db, pivot):
            if _is_blocked(db, clause, pivot):
                retire_clause(db, clause, variable)
                for literal in literals_of(db, clause):
                    if db.roles[literal >> 1] <= DEFINED:
                        db.scratch.append(literal >> 1)


@entry
def _prune_all(db: Database) -> None:
    pending = db.scratch
    pending.clear()
    for variable in range(1, db.num_vars + 1):
        if db.roles[variable] <= DEFINED:
            pending.append(variable)
    while len(pending) and not db.contradiction and not exhausted(db.budget):
        variable = pending.pop()
        pairs = db.counts[2 * variable] * db.counts[2 * variable + 1]
        is_open = not db.values[2 * variable] and not is_pinned(db, variable)
        if db.touched[variable] and is_open and pairs <= _MOST_PAIRS:
            db.touched[variable] = 0
            _prune_variable(db, variable)
