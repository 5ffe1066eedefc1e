"""The step that first broke each XOR, and its kind.

A solver deletes a variable's clauses one by one, and its learnt ones much later. So only the rest
of the proof shows that a deletion was part of an elimination: the variable is never in a new
clause again, and leaves.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.journal import ELIMINATED, SUBSTITUTED
from cnftools._formula.rows import Rows
from preprocess._mangling.analysis import Break
from preprocess._mangling.followed import Followed
from preprocess._mangling.trace.watch import HAS_FIXED, REWRITTEN, STRENGTHENED, SUBSUMED, Watch

BREAKS = {
    "strengthened": "a clause was replaced by a part of itself",
    "subsumed": "a clause was deleted, since a part of it was there",
    "substituted": "an equal literal was put in",
    "eliminated": "a variable was eliminated",
    "fixed": "a variable got a value",
    "removed": "a clause was deleted for no reason that the trace shows",
}
_NEVER = np.iinfo(np.int64).max


def first_breaks(followed: Followed, watched: Rows, watch: Watch) -> list[Break | None]:
    numbers, pieces = followed.clauses.indices_in(watched), followed.piece_of_clause
    steps, runs = watch.deleted_at.array()[numbers], watch.additions_before.array()[numbers]
    deleted, owners = np.flatnonzero(steps), followed.xor_of_piece[pieces]
    deleted = deleted[np.argsort(steps[deleted], kind="stable")]
    broken, places = np.unique(owners[deleted], return_index=True)
    first = deleted[places]
    # A piece went at once if all its clauses did, with no addition between them.
    earliest, latest = np.full(len(followed.pieces), _NEVER), np.zeros(len(followed.pieces), int)
    np.minimum.at(earliest, pieces, np.where(steps, runs, -1))
    np.maximum.at(latest, pieces, runs)
    clauses, looks = followed.clauses.at(first), watch.looks.array()[numbers[first]]
    leaving = _first_to_leave(clauses, steps[first], watch.variables.array())
    explains = (earliest == latest)[pieces[first]] | ~np.isin(looks, [STRENGTHENED, SUBSUMED])
    cases = [
        (looks == HAS_FIXED, "fixed"),
        ((looks == REWRITTEN) | (explains & (leaving == SUBSTITUTED)), "substituted"),
        (explains & (leaving == ELIMINATED), "eliminated"),
        (looks == STRENGTHENED, "strengthened"),
        (looks == SUBSUMED, "subsumed"),
    ]
    kinds = np.select([holds for holds, _ in cases], [kind for _, kind in cases], "removed")
    breaks = map(Break, steps[first].tolist(), kinds.tolist(), clauses)
    found = dict(zip(broken.tolist(), breaks, strict=True))
    return [found.get(index) for index in range(len(followed.xors))]


def _first_to_leave(clauses: Rows, steps: NDArray[Any], variables: NDArray[Any]) -> NDArray[Any]:
    """For each deleted clause, how the first of its variables left that was never added again."""
    own, owners = variables[np.abs(clauses.literals)], clauses.owners()
    leaves = np.isin(own["kind"], [SUBSTITUTED, ELIMINATED]) & (own["last_added"] < steps[owners])
    order = np.lexsort((np.where(leaves, own["left"], _NEVER), owners))
    return np.where(leaves, own["kind"], 0)[order[clauses.offsets[:-1]]]
