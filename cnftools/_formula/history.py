"""How a formula came to be, in enough detail for a proof to be derived afterwards.

A `Traced` formula carries the earlier formulas that it stems from, and between them the clauses
that came and went on the way. So a pass that tries something on a copy leaves no trace. Each
variable has a name that outlasts renumbering, and is never given to another.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cnftools._formula.formula import NO_VARIABLES, Formula
from cnftools._formula.rows import NO_ROWS, RowBuffer, Rows, Variables, tidy, tidy_clauses


class Witnessed(NamedTuple):
    """Clauses, each with a variable that can be flipped to satisfy it, or 0 if it is implied."""

    clauses: Rows = NO_ROWS
    witnesses: Variables = NO_VARIABLES

    def backwards(self) -> "Witnessed":
        return Witnessed(self.clauses.at(np.arange(len(self.clauses))[::-1]), self.witnesses[::-1])


def implied(clauses: Rows) -> Witnessed:
    return Witnessed(clauses, np.zeros(len(clauses), np.int32))


class Edits(NamedTuple):
    """What the formulas before and after do not show, in the order in which it happened."""

    added: Witnessed = Witnessed()
    removed: Witnessed = Witnessed()
    ties: Variables = NO_VARIABLES  # pairs: a literal that went, and its equal, or 0 if it was true
    summed: Rows | None = None  # after Gauss-Jordan elimination: XORs that it read off the clauses
    searched: Variables = NO_VARIABLES  # found to be defined, each with the help of earlier ones


class Link(NamedTuple):
    """A step from one formula to the next, with the edits in names."""

    stage: str
    before: "Traced"
    edits: Edits
    after: "Traced"


class Traced(Formula):
    _names: Variables  # by variable - 1; variables past these have the next free names
    _last_name: int
    _history: tuple["Edits | Traced | str", ...]  # a stage's name follows its last formula


def _with_trace(formula: Formula, **fields: Any) -> Traced:
    copy = object.__new__(Traced)
    vars(copy).update(vars(formula), **fields)
    return copy


def traced(formula: Formula, last_name: int = 0) -> Traced:
    """Its history starts here. Variables keep any names, and new ones come after `last_name`."""
    names = names_of(formula)
    last_name = max(last_name, int(names.max(initial=0)))
    start = _with_trace(formula, _names=names, _last_name=last_name, _history=())
    return _with_trace(start, _history=(start,))


def untraced(formula: Formula) -> Formula:
    copy = object.__new__(Formula)
    vars(copy).update((k, x) for k, x in vars(formula).items() if k not in Traced.__annotations__)
    return copy


def names_of(formula: Formula) -> Variables:
    if not isinstance(formula, Traced):
        return np.arange(1, formula.num_vars + 1, dtype=np.int32)
    made = np.arange(formula.num_vars - len(formula._names), dtype=np.int32)
    return np.append(formula._names, made + formula._last_name + 1)


def last_name_of(formula: Formula) -> int:
    assert isinstance(formula, Traced)
    return formula._last_name + formula.num_vars - len(formula._names)


def literals_in_names(formula: Formula, literals: NDArray[Any]) -> Variables:
    """0 stays 0."""
    names = np.append(0, names_of(formula))
    return np.asarray(names[np.abs(literals)] * np.sign(literals), np.int32)


def in_names(formula: Formula, rows: Rows, *, are_xors: bool = False) -> Rows:
    """Tidy rows stay so."""
    named = Rows(literals_in_names(formula, rows.literals), rows.offsets)
    if (np.diff(names_of(formula)) > 0).all():
        return named
    if are_xors:
        return tidy(RowBuffer(), RowBuffer.copying(named))[1]
    return tidy_clauses(named)


def renumbering(formula: Formula, order: Variables) -> Formula:
    """For a formula whose variables are about to be these."""
    if not isinstance(formula, Traced):
        return formula
    return _with_trace(
        formula, _names=names_of(formula)[order - 1], _last_name=last_name_of(formula)
    )


def passing(formula: Formula, stage: str = "") -> Formula:
    """Note a formula on the way, or the result of a stage. It must have the count."""
    if not isinstance(formula, Traced):
        return formula
    return _with_trace(formula, _history=(*formula._history, formula, *[stage] * bool(stage)))


def editing(formula: Formula, edits: Edits) -> Formula:
    """The edits are in the formula's own numbers."""
    if not isinstance(formula, Traced):
        return formula
    added, removed = (
        Witnessed(in_names(formula, clauses), literals_in_names(formula, witnesses))
        for clauses, witnesses in (edits.added, edits.removed)
    )
    summed = None if edits.summed is None else in_names(formula, edits.summed, are_xors=True)
    ties, searched = (literals_in_names(formula, each) for each in (edits.ties, edits.searched))
    named = Edits(added, removed, ties, summed, searched)
    return _with_trace(formula, _history=(*formula._history, named))


def links_of(formula: Formula) -> Iterator[Link]:
    """From where its history starts to the formula itself."""
    assert isinstance(formula, Traced)
    before, *rest = formula._history
    edits, links = list[Edits](), list[Link]()
    for item in *rest, formula, "":
        if isinstance(item, Edits):
            edits.append(item)
        elif isinstance(item, Traced):
            assert isinstance(before, Traced)
            links.append(Link("", before, _joined(edits), item))
            before, edits = item, []
        else:
            yield from (link._replace(stage=item) for link in links)
            links = []


def _joined(edits: list[Edits]) -> Edits:
    if len(edits) < 2:
        return edits[0] if edits else Edits()
    added, removed = (
        Witnessed(
            Rows.joined([x.clauses for x in parts]), np.concatenate([x.witnesses for x in parts])
        )
        for parts in ([each.added for each in edits], [each.removed for each in edits])
    )
    summed = [each.summed for each in edits if each.summed is not None]
    ties = np.concatenate([each.ties for each in edits])
    searched = np.concatenate([each.searched for each in edits])
    return Edits(added, removed, ties, Rows.joined(summed) if summed else None, searched)
