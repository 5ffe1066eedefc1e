"""The stages so far, with what is needed to report on them. Only the last keeps its formula."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cnftools._formula.formula import Formula, assemble
from cnftools._formula.rows import Mask, Variables
from cnftools._formula.variables import mask_of
from cnftools._runtime.budget import scaled
from preprocess._mangling.departures import Departures
from preprocess._mangling.fates import FATES, Verdict, judge
from preprocess._mangling.followed import Followed
from preprocess._mangling.recovery import Recovery
from preprocess._replacing import with_replaced

_STEPS_A_STAGE = 40_000_000  # for complete recovery
_LEAST_SHARE = 1 / 8
_RANKED = ("heule", "barbet", "complete")
_NOBODY: Mask = np.zeros(0, np.bool_)


class Break(NamedTuple):
    """The step of a trace that first deleted one of an XOR's clauses."""

    step: int
    kind: str
    clause: list[int]


@dataclass(frozen=True)
class Stage:
    name: str
    step: int | None  # of a trace
    clauses: int
    departures: Departures
    verdict: Verdict
    rank: dict[str, int]
    basis_is_complete: bool
    is_unsatisfiable: bool
    xor_lengths: list[int]  # how many of each length Barbet finds

    def fate_names(self) -> list[str]:
        return list(np.array([*FATES], object)[self.verdict.fates].tolist())


class Analysis:
    def __init__(self, followed: Followed, max_size: int | None, effort: float) -> None:
        self.followed, self._max_size = followed, max_size
        self._steps = scaled(_STEPS_A_STAGE, effort)
        self._share = 1.0  # of the steps: the search for a basis gets less while it finds nothing
        self.stages: list[Stage] = []
        self.formula = followed.start
        self.changed_at = np.full(len(followed.clauses), -1)  # the first stage without each clause
        self.breaks: list[Break | None] | None = None  # by XOR, if there is a trace

    @property
    def departures(self) -> Departures:
        return self.stages[-1].departures if self.stages else Departures.none()

    def add_stage(
        self,
        name: str,
        given: Formula,
        record: Departures,
        *,
        step: int | None = None,
        is_leaving: Mask = _NOBODY,
        restoring: float = 1,
    ) -> None:
        """The formula and the record are in the start's numbers.

        A variable that `is_leaving` counts as gone once it is in no XOR that Barbet finds.
        `restoring` is the effort for `restore`.
        """
        size = max(given.num_vars, self.formula.num_vars, len(record.kinds) - 1)
        formula = assemble(num_vars=size, clauses=given.clauses, xors=given.xors)
        if self.stages and record is self.departures and formula == self.formula:
            self.stages.append(replace(self.stages[-1], name=name, step=step))
            return
        recovery = Recovery(formula, self._max_size, int(self._share * self._steps), restoring)
        is_in_vain = not recovery.is_complete and recovery.complete.rank == recovery.longer.rank
        self._share = max(self._share / 2, _LEAST_SHARE) if is_in_vain else 1
        is_in_xor = mask_of(size, recovery.longer.xors.literals)[: len(is_leaving)]
        departures = record.seen_in(formula, is_leaving & ~is_in_xor)
        has_clause = self.followed.clauses.indices_in(formula.clauses) >= 0
        self.changed_at[~has_clause & (self.changed_at < 0)] = len(self.stages)
        verdict = judge(self.followed, formula, has_clause, departures, recovery, self._steps)
        stage = Stage(
            name=name,
            step=step,
            clauses=len(formula.clauses),
            departures=departures,
            verdict=verdict,
            rank={method: getattr(recovery, method).rank for method in _RANKED},
            basis_is_complete=recovery.is_complete,
            is_unsatisfiable=recovery.is_unsatisfiable,
            xor_lengths=recovery.xor_lengths,
        )
        self.stages.append(stage)
        self.formula = formula


def with_fresh_numbers(numbers: Variables, last: int) -> Variables:
    """Each 0 stands for a variable that a tool made, and becomes a number after `last`."""
    is_fresh = numbers == 0
    return np.where(is_fresh, last + np.cumsum(is_fresh), numbers).astype(np.int32)


def renumbered(formula: Formula, literals: Variables) -> Formula:
    """The constraints alone in the start's numbers, with item v - 1 in place of variable v."""
    size = int(np.abs(literals).max(initial=0))
    bare = assemble(num_vars=size, clauses=formula.clauses, xors=formula.xors)
    return with_replaced(bare, np.insert(literals, 0, 0))
