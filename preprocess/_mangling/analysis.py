"""Runs the stages, and keeps what is needed to report on them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from barbet import recover
from barbet._blast import GREATEST_CUT
from cnftools._budget import scaled
from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula, assemble, changed, has_origins, with_rows
from cnftools._formula.rows import RowBuffer, Rows
from cnftools._formula.xor_clauses import clause_counts, xors_as_clauses
from preprocess._mangling.fates import Fate, judge
from preprocess._mangling.recovery import Recovery
from preprocess._mangling.stages import planted_xors, search
from preprocess._mangling.stand_ins import StandIns
from preprocess._pipeline import pass_named

SEARCH = "search"
DEFAULT_PASSES = ("subsume", "probe", SEARCH, "subsume", "vivify", "eliminate")
_STEPS = 40_000_000  # for complete recovery at each stage


@dataclass(frozen=True)
class Stage:
    name: str
    formula: Formula  # in the first stage's numbering
    fates: list[Fate]
    rank: dict[str, int]
    basis_is_complete: bool
    xor_lengths: list[int]  # how many of each length Barbet finds


@dataclass
class Analysis:
    xors: Rows
    sources: list[str]  # given, recovered or planted
    encodings: Callable[[int], Rows]  # an XOR's clauses at the start
    max_size: int | None
    steps: int
    stand_ins: StandIns = field(default_factory=StandIns)
    stages: list[Stage] = field(default_factory=list)

    def add_stage(self, name: str, formula: Formula) -> None:
        previous = self.stages[-1].formula if self.stages else formula
        if self.stages and (formula.clauses, formula.xors) == (previous.clauses, previous.xors):
            self.stages.append(replace(self.stages[-1], name=name))
            return
        formula = changed(formula, num_vars=max(formula.num_vars, previous.num_vars), origins=None)
        recovery = Recovery(formula, self.max_size, self.steps)
        self.stand_ins.learn(recovery.found + recovery.proved, formula.num_vars)
        self.stand_ins.look_at(formula)
        fates = judge(self.xors, formula.num_vars, recovery, self.stand_ins)
        rank, lengths = recovery.rank, recovery.xor_lengths
        self.stages.append(Stage(name, formula, fates, rank, recovery.is_complete, lengths))


def follow_passes(
    formula: Formula,
    passes: Sequence[str] = DEFAULT_PASSES,
    *,
    cut: int = 4,
    max_size: int | None = None,
    plant: int = 0,
    seed: int = 1,
    effort: float = 1,
    on_stage: Callable[[str], object] = str,
) -> Analysis:
    """Blast the given, recovered and planted XORs, and follow them through the passes."""
    recovered, planted = recover(formula, max_size=max_size), planted_xors(formula, plant, seed)
    xors = recovered.xors + planted
    blasted = changed(xors_as_clauses(changed(recovered, xors=xors), cut), origins=None)
    starts = len(recovered.clauses) + np.concatenate([[0], np.cumsum(clause_counts(xors, cut))])
    analysis = Analysis(
        xors,
        _sources(formula, recovered) + ["planted"] * len(planted),
        lambda index: blasted.clauses.at(np.arange(starts[index], starts[index + 1])),
        max_size,
        scaled(_STEPS, effort),
    )
    analysis.add_stage("blast", formula := blasted)
    for name in passes:
        on_stage(name)
        formula = search(formula, seed) if name == SEARCH else pass_named(name)(formula)
        analysis.add_stage(name, _renumbered_back(formula, blasted.num_vars))
    return analysis


def compare(
    before: Formula, after: Formula, *, max_size: int | None = None, effort: float = 1
) -> Analysis:
    """Follow the XORs of `before` into what another tool made of it."""
    recovered = recover(before, max_size=max_size)

    def encoding(index: int) -> Rows:
        xor = recovered.xors[index]
        alone = assemble(xors=Rows.of([xor] * (len(xor) <= GREATEST_CUT)))
        return xors_as_clauses(alone, GREATEST_CUT).clauses

    analysis = Analysis(
        recovered.xors, _sources(before, recovered), encoding, max_size, scaled(_STEPS, effort)
    )
    shared = min(before.num_vars, after.num_vars)
    both_say = has_origins(before) and has_origins(after)
    if both_say and not np.array_equal(before.origins[:shared], after.origins[:shared]):
        raise BarbetError("the two files number their variables differently: use --passes instead")
    analysis.add_stage("before", before)
    # Our own passes may have renumbered, and then say how.
    is_renumbered = not has_origins(before) and has_origins(after)
    analysis.add_stage(
        "after", _renumbered_back(after, before.num_vars) if is_renumbered else after
    )
    return analysis


def _sources(given: Formula, recovered: Formula) -> list[str]:
    count = len(given.xors.distinct())
    return ["given"] * count + ["recovered"] * (len(recovered.xors) - count)


def _renumbered_back(formula: Formula, num_vars: int) -> Formula:
    """The constraints alone. Variables that a pass made come after the first `num_vars`."""
    numbers = np.concatenate([[0], formula.origins]).astype(np.int32)
    is_fresh, first = numbers == 0, max(num_vars, int(numbers.max()))
    numbers[is_fresh] = first + np.arange(is_fresh.sum())

    def mapped(rows: Rows) -> RowBuffer:
        return RowBuffer.copying(
            Rows(numbers[np.abs(rows.literals)] * np.sign(rows.literals), rows.offsets)
        )

    bare = assemble(num_vars=int(numbers.max()))
    return with_rows(bare, mapped(formula.clauses), mapped(formula.xors))
