"""One XOR in detail: which stage changed each of its clauses, and what covers that clause now."""

from typing import NamedTuple

import numpy as np

from cnftools._formula.formula import assemble
from cnftools._formula.journal import FIXED
from cnftools._formula.rows import Rows
from cnftools._formula.variables import mask_of
from cnftools._formula.xor_clauses import xors_as_clauses
from preprocess._mangling.analysis import Analysis
from preprocess._xors.blast import GREATEST_CUT


class Combination(NamedTuple):
    """Sign combinations, named by the clause that forbade them at the start."""

    clause: list[int]
    changed_by: str | None  # the first stage without the clause
    covered_by: list[int] | None  # the last stage's shortest clause that implies it
    is_ruled_out: bool  # by units and equivalences alone


class Explanation(NamedTuple):
    combinations: list[Combination]
    clauses_after: list[list[int]]  # the last stage's, over its variables and links


class Explainer:
    def __init__(self, analysis: Analysis) -> None:
        self._analysis, followed = analysis, analysis.followed
        owners = followed.xor_of_piece[followed.piece_of_clause]
        self._order = np.argsort(owners, kind="stable")
        self._starts = np.searchsorted(owners[self._order], np.arange(len(followed.xors) + 1))
        self._stand_ins = analysis.departures.stand_ins()
        variables, clauses = np.abs(followed.pieces.literals), analysis.formula.clauses
        is_near = mask_of(analysis.formula.num_vars, variables, self._stand_ins[variables])
        outside = clauses.with_literals(~is_near[np.abs(clauses.literals)]).lengths()
        is_short = clauses.lengths() <= 2 * followed.xors.lengths().max(initial=0)
        self._near = clauses.where((outside == 0) & is_short & (clauses.lengths() > 0))
        last = np.abs(self._near.literals[self._near.offsets[1:] - 1])
        self._by_last = np.argsort(last, kind="stable")
        self._lasts = last[self._by_last]

    def clause_count(self, index: int) -> int:
        return int(self._starts[index + 1] - self._starts[index])

    def explain(self, index: int) -> Explanation:
        before, xor = self._clauses_before(index), self._analysis.followed.xors[index]
        variables = {abs(x) for clause in [xor, *(clause for clause, _ in before)] for x in clause}
        variables |= {abs(int(self._stand_ins[variable])) for variable in variables}
        bounds = np.searchsorted(self._lasts, [[v, v + 1] for v in sorted(variables)])
        nearby = self._near.at(np.concatenate([self._by_last[low:high] for low, high in bounds]))
        after = [clause for clause in nearby if variables.issuperset(map(abs, clause))]
        return Explanation([self._combination(*each, after) for each in before], after)

    def _clauses_before(self, index: int) -> list[tuple[list[int], str | None]]:
        """An `x` line gets those that it stands for, unless they are too many."""
        analysis, own = self._analysis, self._order[self._starts[index] : self._starts[index + 1]]
        if len(own) or len(xor := analysis.followed.xors[index]) > GREATEST_CUT:
            names = [
                analysis.stages[at].name if at >= 0 else None for at in analysis.changed_at[own]
            ]
            return list(zip(analysis.followed.clauses.at(own), names, strict=True))
        alone = xors_as_clauses(assemble(xors=Rows.of([xor])), GREATEST_CUT)
        return [(clause, None) for clause in alone.clauses]

    def _combination(
        self, clause: list[int], changed_by: str | None, after: list[list[int]]
    ) -> Combination:
        departures = self._analysis.departures
        literals = {*clause, *(int(self._stand_ins[abs(x)]) * (1 if x > 0 else -1) for x in clause)}
        is_ruled_out = any(
            -x in literals
            or (departures.kinds[abs(x)] == FIXED and departures.literals[abs(x)] == x)
            for x in literals
        )
        cover = min(filter(literals.issuperset, after), key=len, default=None)
        return Combination(clause, changed_by, cover, is_ruled_out and not cover)
