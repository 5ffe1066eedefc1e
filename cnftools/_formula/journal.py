"""What passes did to the variables, for whoever watches them.

The watcher hands a pass a `Watched` formula, whose copies carry the entries along. So a pass that
tries something on a copy leaves no entry. Entries name variables by their origins, so they outlast
renumbering. A `Traced` formula instead gets the clauses that say the same, in its `history`.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.formula import Formula, has_empty_clause, literal_count, with_rows
from cnftools._formula.history import Edits, Traced, Witnessed, editing, implied, passing
from cnftools._formula.rows import NO_ROWS, RowBuffer, Rows, Variables
from cnftools._formula.variables import used_mask, variables_in
from cnftools._formula.xor_clauses import xors_as_clauses

FIXED, SUBSTITUTED, ELIMINATED = 1, 2, 3
JournalEntry = tuple[int, Variables, Variables]  # a kind, variables, and a literal for each


class Watched(Formula):
    _journal: tuple[JournalEntry, ...] = ()


def watched(formula: Formula, *entries: JournalEntry) -> Watched:
    copy = object.__new__(Watched)
    vars(copy).update(vars(formula), _journal=entries)
    return copy


def journal_of(formula: Formula) -> tuple[JournalEntry, ...]:
    return formula._journal if isinstance(formula, Watched) else ()


def is_refuted(formula: Formula) -> bool:
    """The empty clause has replaced all others, so the variables left in no way of their own."""
    return has_empty_clause(formula) and not literal_count(formula)


def noting_fixed(formula: Formula, literals: NDArray[Any]) -> Formula:
    """Only a pass that is about to drop unit clauses needs to, since they speak for themselves."""
    if isinstance(formula, Traced):
        units = Witnessed(Rows.of_table(literals[:, None]), np.abs(literals))
        ties = np.column_stack([literals, 0 * literals]).ravel()
        return editing(passing(formula), Edits(removed=units, ties=ties))
    return _noting(formula, FIXED, np.abs(literals), literals)


def noting_substituted(formula: Formula, variables: NDArray[Any], by: NDArray[Any]) -> Formula:
    if isinstance(formula, Traced):
        clauses = _equivalences(np.column_stack([variables, -by]))
        ties = np.column_stack([variables, by]).ravel()
        return editing(
            formula, Edits(implied(clauses), Witnessed(clauses, variables.repeat(2)), ties)
        )
    return _noting(formula, SUBSTITUTED, variables, by)


def noting_facts(formula: Formula, facts: Rows) -> Formula:
    """XORs of one or two literals, in the order in which a search proved them."""
    if not isinstance(formula, Traced):
        return formula
    clauses = Rows.of_table(facts.table(1)) + _equivalences(facts.table(2))
    return editing(formula, Edits(added=implied(clauses)))


def _equivalences(xors: NDArray[Any]) -> Rows:
    """Two clauses for each pair of literals that differ."""
    pairs = np.take_along_axis(xors, np.argsort(np.abs(xors), axis=1), axis=1)
    return Rows.of_table(np.hstack([pairs, -pairs]).reshape(-1, 2))


def noting_sums(formula: Formula, read_off: Rows = NO_ROWS) -> Formula:
    """What comes next is summed from its XORs, and from these that its clauses imply."""
    return editing(passing(formula), Edits(summed=read_off))


def noting_eliminated(formula: Formula, variables: NDArray[Any]) -> Formula:
    return _noting(formula, ELIMINATED, variables, variables)


def noting_definitions(formula: Formula, clauses: Rows, xors: Rows = NO_ROWS) -> Formula:
    """Of new variables. Each row ends with the one that it defines, by lower ones."""
    if not isinstance(formula, Traced):
        return formula
    rows = with_rows(formula, RowBuffer.copying(clauses), RowBuffer.copying(xors))
    spelt = xors_as_clauses(rows, int(max(3, xors.lengths().max(initial=0)))).clauses
    witnesses = np.abs(spelt.literals[spelt.offsets[1:] - 1])
    order = np.argsort(witnesses, kind="stable")
    return editing(formula, Edits(added=Witnessed(spelt.at(order), witnesses[order])))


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
