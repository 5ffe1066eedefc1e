"""Unit propagation, subsumption and self-subsuming resolution.

Backward, as in SatELite: a clause looks for its supersets in the lists of its rarest variable,
so a variable in very many clauses is never the one searched. Only new and shortened clauses
have to look again, which suits elimination.
"""

from cnftools._formula.formula import Formula, literal_count
from cnftools._formula.standing import formula_pass
from cnftools._kernels import Span, entry, kernel
from cnftools._runtime.budget import exhausted
from preprocess._database import (
    DELETED,
    QUEUED,
    Database,
    degree,
    delete_clause,
    has_flag,
    literal_on,
    literals_of,
    load,
    occurrences,
    propagate,
    set_flag,
    signature_of,
    size_of,
    strengthen,
    unload,
)

_UNRELATED, _SUBSUMES = -1, 0


@formula_pass
def subsume(formula: Formula) -> Formula:
    """Propagate units, and delete or shorten subsumed clauses.

    Args:
        formula: Any formula.
    Returns: A formula with the same count.
    Example:
        >>> subsume(Formula([[1, 2], [1, 2, 3], [-1, 2, 4]])).clauses
        [[1, 2], [2, 4]]
    """
    database = load(formula, 50_000_000 + 50 * literal_count(formula))
    subsume_queued(database)
    return unload(database, formula)


def propagated(formula: Formula) -> Formula:
    """With no fixed variable outside its unit clause."""
    if formula.clauses.lengths().min(initial=2) > 1:
        return formula
    return unload(load(formula, 0), formula)


@kernel
def _compare(small: Span, large: Span) -> int:
    """_SUBSUMES, _UNRELATED, or the literal of `large` that resolving on removes."""
    outcome = _SUBSUMES
    for literal in small:
        match = literal_on(large, literal >> 1)
        if not match or (match != literal and outcome != _SUBSUMES):
            return _UNRELATED
        if match != literal:
            outcome = match
    return outcome


@kernel
def _subsume_with(db: Database, clause: int) -> None:
    literals, signature = literals_of(db, clause), signature_of(db, clause)
    rarest = literals[0] >> 1
    for literal in literals:
        if degree(db, literal >> 1) < degree(db, rarest):
            rarest = literal >> 1
    for literal in range(2 * rarest, 2 * rarest + 2):
        for other in occurrences(db, literal):
            if signature & ~signature_of(db, other) or size_of(db, other) < len(literals):
                continue
            if other == clause or has_flag(db, other, DELETED):
                continue
            db.budget.spent += len(literals)
            outcome = _compare(literals, literals_of(db, other))
            if outcome == _SUBSUMES:
                delete_clause(db, other)
            elif outcome != _UNRELATED:
                strengthen(db, other, outcome)


@entry
def subsume_queued(db: Database) -> None:
    propagate(db)
    for clause in db.queue:
        set_flag(db, clause, QUEUED, False)
        if not (has_flag(db, clause, DELETED) or db.contradiction or exhausted(db.budget)):
            _subsume_with(db, clause)
            propagate(db)
    db.queue.clear()
