"""The stages so far, with what is needed to report on them. Only the last keeps its formula."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from cnftools._formula.formula import Formula, assemble
from cnftools._formula.rows import Mask
from cnftools._formula.variables import mask_of, used_mask
from preprocess._mangling.departures import KINDS, Departures
from preprocess._mangling.fates import FATES, Verdict, judge
from preprocess._mangling.followed import Followed
from preprocess._mangling.recovery import Recovery

STEPS_A_STAGE = 40_000_000  # for complete recovery
_LEAST_SHARE = 1 / 8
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
    variables: dict[str, int]  # how many of the start's have left in each way
    verdict: Verdict
    rank: dict[str, int]
    basis_is_complete: bool
    is_unsatisfiable: bool
    xor_lengths: list[int]  # how many of each length Barbet finds

    def fate_names(self) -> list[str]:
        return list(np.array([*FATES], object)[self.verdict.fates].tolist())


class Analysis:
    def __init__(self, followed: Followed, max_size: int | None, steps: int) -> None:
        self.followed, self._max_size, self._steps = followed, max_size, steps
        self._share = 1.0  # of the steps: the search for a basis gets less while it finds nothing
        self.stages: list[Stage] = []
        self.formula = followed.start
        self.changed_at = np.full(len(followed.clauses), -1)  # the first stage without each clause
        self.breaks: list[Break | None] | None = None  # by XOR, if there is a trace
        self._variables = np.flatnonzero(used_mask(followed.start))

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
        counts = Counter(departures.kinds[self._variables].tolist())
        methods = {
            "heule": recovery.heule,
            "barbet": recovery.barbet,
            "complete": recovery.complete,
        }
        stage = Stage(
            name=name,
            step=step,
            clauses=len(formula.clauses),
            departures=departures,
            variables={word: counts[kind] for kind, word in KINDS.items()},
            verdict=verdict,
            rank={method: finds.rank for method, finds in methods.items()},
            basis_is_complete=recovery.is_complete,
            is_unsatisfiable=recovery.is_unsatisfiable,
            xor_lengths=recovery.xor_lengths,
        )
        self.stages.append(stage)
        self.formula = formula
