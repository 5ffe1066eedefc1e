"""Proves, after the fact, that each stage of a preset follows from those before it.

So no pass knows of proofs. One whose result cannot be derived within a budget steps aside: the
preset starts again without it.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from cnftools._formula.formula import Formula, assemble, changed, has_empty_clause, literal_count
from cnftools._formula.journal import (
    FIXED,
    MADE,
    SUBSTITUTED,
    JournalEntry,
    journal_of,
    unwatched,
    watched,
)
from cnftools._formula.roles import unsatisfiable
from cnftools._formula.rows import Rows
from cnftools._formula.variables import with_fresh_variables
from cnftools._io.dimacs.dialects import blasted_along_tree
from cnftools._io.dimacs.for_counters import with_nothing_empty
from cnftools._runtime.budget import check_time, seconds_left, strict_time, time_limit
from cnftools._sat.proofs.files import Target, Write, as_checked, held_back, proof_output
from cnftools._sat.proofs.prover import Prover
from preprocess._presets.solving import projected_on_kept
from preprocess._presets.stages import Observer, Stages
from preprocess._presets.table import Preset
from preprocess._xors.covered_xors import covered_xors
from preprocess._xors.linear import with_encoded_xors

_WIDEST_SPELT = 8  # an XOR's clauses are derived one by one up to here
_STEPS, _STEPS_A_LITERAL = 60_000_000, 300


class _Chain(Stages):
    """Keeps the stages that led to its formula."""

    def __init__(self, formula: Formula, observer: Observer | None, effort: float, aside: set[str]):
        super().__init__(formula, observer, effort)
        self.links: list[tuple[str, Formula, Formula]] = []
        self._aside = aside

    def run(
        self, function: Callable[..., Formula], *arguments: Any, name: str = "", **options: Any
    ) -> None:
        before, name = self.formula, name or function.__name__
        if name not in self._aside:
            super().run(function, *arguments, name=name, **options)
            if _has_definitions(before, self.formula):  # the journal names variables by origin
                self.formula = changed(self.formula, origins=None)
            self.links.append((name, before, self.formula))

    def go_back_to(self, earlier: Formula) -> None:
        super().go_back_to(earlier)
        while self.links and self.links[-1][2] is not earlier:
            self.links.pop()


def with_proof(
    formula: Formula, preset: Preset, proof: Target, observer: Observer | None, effort: float
) -> Formula:
    """Plain clauses in the given numbers, and a derivation that leaves a checker just those.

    A derivation that the time limit cuts off leaves lemmas that would get in the way of the next
    solver's proof. So it is withdrawn, and the result is the clauses as they were given.
    """
    given = projected_on_kept(as_checked(formula))

    def in_half_the_time(stages: Stages) -> None:  # the other half is for deriving
        with time_limit(seconds_left() / 2):
            preset(stages)

    with proof_output(proof) as write:
        if math.isinf(seconds_left()):
            return _derived(given, preset, write, observer, effort)
        try:
            check_time()
            with held_back(write) as hold:
                return _derived(given, in_half_the_time, hold, observer, effort)
        except TimeoutError:
            if observer:
                observer("undo", given, 0)
            return _unchanged(given, write)


def _derived(
    given: Formula, preset: Preset, write: Write, observer: Observer | None, effort: float
) -> Formula:
    prover = Prover(given.clauses, given.num_vars, write)
    result = certified(prover, given, preset, observer, effort, set())
    if not prover.has_refuted:
        result, size = with_nothing_empty(_declaring_all(result, prover)), prover.last_variable
        prover.define(Rows.of([variable] for variable in range(size + 1, result.num_vars + 1)))
        with strict_time():
            prover.keep_only(result.clauses)
    # A solver's own fresh variables must not be those of this proof.
    return _declaring_all(result, prover)


def _unchanged(given: Formula, write: Write) -> Formula:
    """With no prover, which takes a while to load a large formula."""
    if has_empty_clause(given):
        write(b"0\n")
        return unsatisfiable(given)
    result = with_nothing_empty(given)
    for variable in range(given.num_vars + 1, result.num_vars + 1):
        write(b"%d 0\n" % variable)
    return result


def certified(
    prover: Prover,
    given: Formula,
    preset: Preset,
    observer: Observer | None,
    effort: float,
    aside: set[str],
) -> Formula:
    """What the preset makes of clauses that the prover has, as clauses that it has too.

    The names of the passes that step aside are added to `aside`.
    """
    know_spelt_xors(prover, given)
    while not prover.has_refuted:
        given = _declaring_all(given, prover)
        start = watched(changed(given, origins=None))  # or passes would drop spent helpers
        preset(chain := _Chain(start, observer, effort, aside))
        prover.reserve(max(after.num_vars for after in [start, *(link[2] for link in chain.links)]))
        with strict_time():  # one round of units can take hundreds of megabytes to prove
            failures = (name for name, *ends in chain.links if not _follows(prover, *ends))
            if (failed := next(failures, None)) is None:
                made = chain.formula.num_vars - given.num_vars
                origins = np.pad(given.origins, (0, made))
                result = changed(unwatched(chain.formula), origins=origins)
                result = _as_derived_clauses(prover, result) or given
                break
        check_time()
        aside.add(failed)
        if observer:
            observer(f"undo {failed}", start, 0)
    return unsatisfiable(given) if prover.has_refuted else result


def know_spelt_xors(prover: Prover, formula: Formula) -> None:
    clauses = formula.clauses.distinct()
    intact, _ = covered_xors(clauses, formula.num_vars, intact_only=True)
    prover.know(intact + covered_xors(clauses, formula.num_vars, _WIDEST_SPELT)[0])


def _steps_for(formula: Formula) -> int:
    return _STEPS + _STEPS_A_LITERAL * literal_count(formula)


def _has_definitions(before: Formula, after: Formula) -> bool:
    """Whether the pass made variables, and says how. Such a one leaves the others' numbers."""
    return any(entry[0] == MADE for entry in journal_of(after)[len(journal_of(before)) :])


def _follows(prover: Prover, before: Formula, after: Formula) -> bool:
    """An XOR need only be a sum of known ones; its clauses can wait until something needs them."""
    if not (_has_definitions(before, after) or np.array_equal(before.origins, after.origins)):
        return prover.has_refuted
    steps, entries = _steps_for(before), journal_of(after)[len(journal_of(before)) :]
    if not all(_derive_entry(prover, entry, steps) for entry in entries):
        return False
    if not prover.derive(after.clauses, steps):
        return False
    if after.clauses != before.clauses:
        know_spelt_xors(prover, after)
    xors = after.xors.where(~prover.implies(after.xors))
    is_short = xors.lengths() <= _WIDEST_SPELT
    if not prover.derive_xors(xors.where(is_short), steps):
        return False
    if is_short.all():
        return True
    long = assemble(num_vars=after.num_vars, xors=xors.where(~is_short))
    if pieces := _as_derived_clauses(prover, long):
        know_spelt_xors(prover, pieces)
    return pieces is not None


def _derive_entry(prover: Prover, entry: JournalEntry, steps: int) -> bool:
    """The units and equivalences that a pass used are gone from its result, which rests on them."""
    kind, variables, literals = entry
    if kind == MADE:
        prover.define_by(Rows.of_lengths(literals, variables))
    if kind == FIXED:
        return prover.derive(Rows.of_table(literals[:, None]), steps)
    if kind == SUBSTITUTED:
        pairs = np.sort(np.column_stack([variables, np.abs(literals)]), axis=1)
        pairs[:, 0] *= -np.sign(literals)
        return prover.derive_xors(Rows.of_table(pairs), steps)
    return True


def _as_derived_clauses(prover: Prover, formula: Formula) -> Formula | None:
    """Each link of a long XOR is defined by one piece. The other pieces are then sums."""
    blasted = blasted_along_tree(_declaring_all(formula, prover))
    is_link = np.abs(blasted.clauses.literals) > prover.last_variable
    linked = blasted.clauses.where(blasted.clauses.with_literals(is_link).lengths() > 0)
    pieces = with_encoded_xors(assemble(num_vars=blasted.num_vars, clauses=linked)).xors
    _, firsts = np.unique(pieces.literals[pieces.offsets[1:] - 1], return_index=True)
    prover.define(pieces.at(firsts))
    return blasted if prover.derive(blasted.clauses, _steps_for(blasted)) else None


def _declaring_all(formula: Formula, prover: Prover) -> Formula:
    return with_fresh_variables(formula, prover.last_variable - formula.num_vars, counted=False)
