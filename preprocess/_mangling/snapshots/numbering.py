"""For each variable of a snapshot, its literal in the first file, or 0 if it is new."""

import os
from collections.abc import Mapping

import numpy as np

from cnftools._arguments import pairs, whole
from cnftools._errors import BarbetError, DimacsError
from cnftools._formula.formula import Formula, has_origins
from cnftools._formula.rows import Rows, Variables
from cnftools._formula.variables import used_mask
from preprocess._mangling.doubts import refuse_unless_relaxed
from preprocess._mangling.followed import Followed
from preprocess._mangling.recovery import Finds
from preprocess._mangling.snapshots.lines import number_lines
from preprocess._xors.covered_xors import covered_xors

_FEWEST_TO_TELL, _HARDLY_ANY = 16, 0.02  # clauses; a share of them


def by_origins(followed: Followed, after: Formula, name: str, relaxed: bool) -> Variables:
    """Our own passes say how they renumbered. Any other file is taken to keep the numbers."""
    before, same = followed.start, np.arange(1, after.num_vars + 1, dtype=np.int32)
    if not has_origins(after):
        if _seems_renumbered(followed, after):
            cause = f"{name}: the variables seem renumbered, so the fates need a --map"
            refuse_unless_relaxed(cause, relaxed)
        return same
    shared = before.origins[: after.num_vars]
    # Variables with no origin can be told apart only by their places, if none has gone.
    has_kept_places = shared.all() or after.num_vars >= before.num_vars
    if has_kept_places and np.array_equal(shared, after.origins[: len(shared)]):
        return same
    numbers = np.zeros(max(before.origins.max(initial=0), after.origins.max()) + 1, np.int32)
    numbers[before.origins] = np.arange(1, before.num_vars + 1)
    numbers[0] = 0
    if _has_made_variables(before) and _has_made_variables(after):
        raise BarbetError(
            f"{name}: links and other made variables have no origin, and cannot be matched once "
            "renumbered: follow the passes with --passes, or give a --map"
        )
    return numbers[after.origins]


def _has_made_variables(formula: Formula) -> bool:
    return not formula.origins[used_mask(formula)[1:]].all()


def _seems_renumbered(followed: Followed, after: Formula) -> bool:
    """Few clauses are as they were, no variable has left a gap, and the XORs are strangers."""
    before, clauses = followed.start, after.clauses.where(after.clauses.lengths() > 1).distinct()
    kept = (clauses.indices_in(before.clauses) >= 0).sum() / max(len(clauses), 1)
    has_gaps = (np.diff(used_mask(after)[1:].astype(np.int8), prepend=1) > 0).any()
    if kept >= (_HARDLY_ANY if has_gaps else 0.5):
        return False
    size, units = max(before.num_vars, after.num_vars), Rows.of_table(before.clauses.table(1))
    found = after.xors + covered_xors(clauses, size)[0]
    old = found.with_literals(np.abs(found.literals) <= before.num_vars)
    found = found.where(old.lengths() == found.lengths())
    if not len(found):
        return len(clauses) >= _FEWEST_TO_TELL and not len(old)
    return bool(Finds(followed.xors, units).span.contains(found).mean() < 0.5)


def by_map(
    before: Formula, after: Formula, numbers: str | os.PathLike[str] | Mapping[int, int]
) -> Variables:
    """A variable that the map leaves out has kept its number, unless another has taken that."""
    moves = _moves(numbers)
    literals = np.arange(after.num_vars + 1, dtype=np.int32)
    olds, news = np.array(moves, np.int32).reshape(-1, 2).T
    if len(unknown := olds[np.abs(olds) > before.num_vars]):
        raise BarbetError(f"the map has the old variable {abs(unknown[0])}, past the file's last")
    for side, kind in (olds, "old"), (news, "new"):
        listed, counts = np.unique(np.abs(side), return_counts=True)
        if (counts > 1).any():
            raise BarbetError(f"the map has the {kind} variable {listed[counts > 1][0]} twice")
    literals[np.isin(literals, np.abs(olds))] = 0
    is_declared = np.abs(news) <= after.num_vars
    literals[np.abs(news[is_declared])] = (olds * np.sign(news))[is_declared]
    return literals[1:]


def _moves(numbers: str | os.PathLike[str] | Mapping[int, int]) -> list[tuple[int, int]]:
    if isinstance(numbers, Mapping):
        moves = [(old, whole(new, "each new number")) for old, new in pairs(numbers, "map")]
        if not all(0 < abs(number) < 1 << 31 for move in moves for number in move):
            raise BarbetError("the map has a number that is no variable")
        return moves
    moves = []
    for at, line in number_lines(numbers):
        if len(line) != 2 or 0 in line:
            raise DimacsError(os.fspath(numbers), at, "expected two variables, OLD and NEW")
        moves.append((line[0], line[1]))
    return list(dict.fromkeys(moves))
