"""What passes did to the variables, for whoever watches them.

The watcher hands a pass a `Watched` formula, whose copies carry the entries along. So a pass that
tries something on a copy leaves no entry. Entries name variables by their origins, so they outlast
renumbering.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.formula import Formula, has_empty_clause, literal_count, with_rows
from cnftools._formula.rows import RowBuffer, Rows, Variables
from cnftools._formula.variables import used_mask, variables_in
from cnftools._formula.xor_clauses import xors_as_clauses

FIXED, SUBSTITUTED, ELIMINATED = 1, 2, 3
MADE = -1  # such an entry has the lengths and literals of clauses, in the formula's own numbers
JournalEntry = tuple[int, Variables, Variables]  # a kind, variables, and a literal for each


class Watched(Formula):
    _journal: tuple[JournalEntry, ...] = ()


def watched(formula: Formula, *entries: JournalEntry) -> Watched:
    copy = object.__new__(Watched)
    vars(copy).update(vars(formula), _journal=entries)
    return copy


def unwatched(formula: Formula) -> Formula:
    copy = object.__new__(Formula)
    vars(copy).update((name, x) for name, x in vars(formula).items() if name != "_journal")
    return copy


def journal_of(formula: Formula) -> tuple[JournalEntry, ...]:
    return formula._journal if isinstance(formula, Watched) else ()


def is_refuted(formula: Formula) -> bool:
    """The empty clause has replaced all others, so the variables left in no way of their own."""
    return has_empty_clause(formula) and not literal_count(formula)


def noting_fixed(formula: Formula, literals: NDArray[Any]) -> Formula:
    """Only a pass that drops unit clauses needs to, since they speak for themselves."""
    return _noting(formula, FIXED, np.abs(literals), literals)


def noting_substituted(formula: Formula, variables: NDArray[Any], by: NDArray[Any]) -> Formula:
    return _noting(formula, SUBSTITUTED, variables, by)


def noting_eliminated(formula: Formula, variables: NDArray[Any]) -> Formula:
    return _noting(formula, ELIMINATED, variables, variables)


def noting_definitions(formula: Formula, clauses: Rows, xors: Rows) -> Formula:
    """Of new variables. Each row ends with the one that it defines, by lower ones."""
    if not isinstance(formula, Watched):
        return formula
    rows = with_rows(formula, RowBuffer.copying(clauses), RowBuffer.copying(xors))
    spelt = xors_as_clauses(rows, int(max(3, xors.lengths().max(initial=0)))).clauses
    spelt = spelt.at(np.argsort(np.abs(spelt.literals[spelt.offsets[1:] - 1]), kind="stable"))
    entry = MADE, spelt.lengths().astype(np.int32), spelt.literals
    return watched(formula, *formula._journal, entry)


def noting_all_gone(result: Formula, given: Formula) -> Formula:
    """For a pass that does nothing but eliminate, and keeps the numbers."""
    if not isinstance(result, Watched) or is_refuted(result):
        return result
    is_left = used_mask(result)[: given.num_vars + 1]
    return noting_eliminated(result, variables_in(used_mask(given) & ~is_left))


def _noting(formula: Formula, kind: int, variables: NDArray[Any], by: NDArray[Any]) -> Formula:
    if not isinstance(formula, Watched) or not len(variables):
        return formula
    origins = formula.origins
    entry = kind, origins[variables - 1], origins[np.abs(by) - 1] * np.sign(by)
    return watched(formula, *formula._journal, entry)
