"""What the numbers and names that a live solver is given mean in its formula."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from cnftools._arguments import each, integer
from cnftools._errors import BarbetError
from cnftools._formula.assumptions import conditions_named, word_named
from cnftools._formula.formula import Formula, declared_count, passes_of
from cnftools._formula.name_index import NameIndex
from cnftools._formula.outputs import (
    asking_about,
    check_outputs_are_settled,
    default_outputs,
    without_defaults_against,
)
from cnftools._formula.rows import NO_ROWS, Rows
from cnftools._formula.standing import standing_of
from cnftools._limits import MAX_VARIABLES
from counters._incremental.session import Session

_ONLY_INTEGERS = {int}


class Vocabulary:
    def __init__(self, formula: Formula) -> None:
        self._formula, self._names = formula, NameIndex(formula)
        self.num_vars = self._declared = declared_count(formula)
        self._last_doubtful = 0  # passes may have changed what a number up to here means
        # A circuit's lone output is true unless the user says otherwise, so it is only assumed.
        self._defaults: list[int] = []
        if passes_of(formula):
            self._last_doubtful = int(standing_of(formula).own.max(initial=formula.num_vars))
        else:
            self._defaults = default_outputs(formula).tolist()
        self.constraints = without_defaults_against(formula, -np.array(self._defaults, np.int32))
        is_open = formula._provenance.has_open_outputs
        self._is_plain = not (self._last_doubtful or self._defaults or is_open)
        self._switches: dict[bytes, int] = {}

    def row(self, literals: Iterable[int | str], what: str) -> list[int]:
        """A name may be that of a constant, which is `TRUE` or its negation."""
        row = each(literals, what)
        if self._last_doubtful or not _ONLY_INTEGERS.issuperset(map(type, row)):
            return [self._literal(item, what) for item in row]
        return self._in_range(row)

    def note_constraint(self, row: list[int]) -> None:
        self._declare(row)
        self._formula = self._asking_about(row)
        if self._defaults and len(row) == 1 and -row[0] in self._defaults:
            self._defaults.remove(-row[0])

    def assumed(self, assumptions: Any, session: Session) -> tuple[list[int], list[Any]]:
        """Literals in the session's inner numbers, and what the user gave for the first of them.

        Plain numbers are left as they are, and that one list is both.
        """
        if hasattr(assumptions, "items"):
            parts: list[tuple[Any, Any]] = [
                (key, {key: value}) for key, value in assumptions.items()
            ]
        else:
            items: list[Any] = (
                [assumptions] if isinstance(assumptions, str) else each(assumptions, "assume")
            )
            if self._is_plain and _ONLY_INTEGERS.issuperset(map(type, items)):
                if items and (0 in items or max(max(items), -min(items)) > self.num_vars):
                    self._declare(self._in_range(items))
                return items, items
            parts = [(item, [item]) for item in items]
        meanings = [(label, *self._conditions(part)) for label, part in parts]
        literals = [literal for _, own, _ in meanings for literal in own]
        bounded = [literal for *_, clauses in meanings for literal in clauses.literals.tolist()]
        check_outputs_are_settled(self._asking_about(literals + bounded))
        self._declare(literals)
        inner, labels = list[int](), list[Any]()
        for label, own, clauses in meanings:
            inner += [*session.inner(own).tolist(), *self._switch(clauses, session)]
            labels += [label] * (len(inner) - len(labels))
        inner += session.inner([x for x in self._defaults if -x not in literals]).tolist()
        return inner, labels

    def _conditions(self, part: Any) -> tuple[list[int], Rows]:
        if not isinstance(next(iter(part)), str):
            return self.row(part, "assume"), NO_ROWS
        literals, clauses = conditions_named(self._formula, part, "assume", self._names)
        return literals.tolist(), clauses

    def _switch(self, clauses: Rows, session: Session) -> list[int]:
        if not len(clauses):
            return []
        if (key := clauses.offsets.tobytes() + clauses.literals.tobytes()) not in self._switches:
            self._switches[key] = session.switch_for(clauses)
        return [self._switches[key]]

    def _literal(self, item: Any, what: str) -> int:
        if not isinstance(item, str):
            [item] = self._in_range([integer(item, f"each literal of {what}")])
            if abs(item) > self._last_doubtful:
                return int(item)
        bits = word_named(self._formula, item, what, self._names)
        if len(bits) != 1:
            raise BarbetError(f"{what}: {item!r} has {len(bits)} bits: name one")
        return bits[0]

    def _in_range(self, row: list[int]) -> list[int]:
        if 0 in row:
            raise BarbetError("0 is not a literal")
        if row and max(max(row), -min(row)) > MAX_VARIABLES:
            raise BarbetError(f"a variable is past the limit of {MAX_VARIABLES:,}")
        return row

    def _declare(self, row: list[int]) -> None:
        if row and max(max(row), -min(row)) > self.num_vars:
            self.num_vars = max(self.num_vars, *(abs(x) for x in row if abs(x) <= MAX_VARIABLES), 0)

    def _asking_about(self, row: list[int]) -> Formula:
        if not self._formula._provenance.has_open_outputs:
            return self._formula
        own = [literal for literal in row if abs(literal) <= self._declared]
        return asking_about(self._formula, np.array(own, np.int32))
