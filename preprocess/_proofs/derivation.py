"""Derives in DRAT or LRAT what a preset makes of some clauses, for a SAT solver to go on from."""

import math
from collections.abc import Collection

from cnftools._errors import BarbetError
from cnftools._formula.formula import Formula, changed, has_empty_clause, literal_count, passes_of
from cnftools._formula.history import Link, in_names, last_name_of, links_of, traced
from cnftools._formula.roles import unsatisfiable
from cnftools._formula.variables import mask_of, with_fresh_variables
from cnftools._io.dimacs.dialects import blasted_along_tree
from cnftools._io.dimacs.for_counters import with_nothing_empty
from cnftools._runtime.budget import check_time, seconds_left, strict_time, time_limit
from cnftools._sat.proofs.files import Target, Write, as_checked, held_back, is_lrat, proof_output
from cnftools._sat.proofs.prover import Prover
from preprocess._presets.solving import projected_on_kept
from preprocess._presets.stages import Observer, Run
from preprocess._proofs.reaching import (
    WIDEST_SPELT,
    know_intact_xors,
    know_spelt_xors,
    reach,
    reach_in_pieces,
)

_STEPS, _STEPS_A_LITERAL = 60_000_000, 300


def with_proof(formula: Formula, run: Run, proof: Target, observer: Observer | None) -> Formula:
    """Plain clauses in the given numbers, and a derivation that leaves a checker just those.

    A derivation that the time limit cuts off leaves lemmas that would get in the way of the next
    solver's proof. So it is withdrawn, and the result is the clauses as they were given.
    """
    if is_lrat(proof):
        raise BarbetError("another solver's proof can go on only from DRAT, not from LRAT")
    given = projected_on_kept(as_checked(formula))

    def in_half_the_time(start: Formula, aside: Collection[str]) -> Formula:
        with time_limit(seconds_left() / 2):  # the other half is for deriving
            return run(start, aside)

    with proof_output(proof) as write:
        if math.isinf(seconds_left()):
            return _for_a_solver(given, run, write, observer)
        try:
            check_time()
            with held_back(write) as hold:
                return _for_a_solver(given, in_half_the_time, hold, observer)
        except TimeoutError:
            if observer:
                observer("undo", given, 0)
            return _unchanged(given, write)


def _for_a_solver(given: Formula, run: Run, write: Write, observer: Observer | None) -> Formula:
    prover = Prover(given.clauses, given.num_vars, write)
    result = derived(prover, given, run, observer, set())
    if not prover.has_refuted:
        result = with_nothing_empty(_declaring_all(result, prover))
        prover.reserve(result.num_vars)
        with strict_time():
            reach(prover, result.clauses, _STEPS)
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


def derived(
    prover: Prover, given: Formula, run: Run, observer: Observer | None, aside: set[str]
) -> Formula:
    """What the preset makes of clauses that the prover has, as clauses that it has too.

    The names of the stages that step aside are added to `aside`.
    """
    know_spelt_xors(prover, given.clauses)
    while not prover.has_refuted:
        given = _declaring_all(given, prover)
        end = run(traced(given), aside)
        prover.reserve(last_name_of(end))
        with strict_time():  # one round of units can take hundreds of megabytes to prove
            failures = (link.stage for link in links_of(end) if not _follows(prover, link))
            if (failed := next(failures, None)) is None:
                return _as_derived_clauses(prover, given, end)
        check_time()
        aside.add(failed)
        if observer:
            observer(f"undo {failed}", given, 0)
    return unsatisfiable(given)


def _steps_for(formula: Formula) -> int:
    return _STEPS + _STEPS_A_LITERAL * literal_count(formula)


def _follows(prover: Prover, link: Link) -> bool:
    """An XOR need only be a sum of known ones; its clauses can wait until something needs them."""
    before, after, edits = link.before, link.after, link.edits
    if prover.has_refuted or (before.clauses, before.xors) == (after.clauses, after.xors):
        return True
    steps, clauses = _steps_for(before), in_names(after, after.clauses)
    if not reach(prover, clauses, steps, edits=edits.added, summed=edits.summed):
        return False
    know_intact_xors(prover, edits.added.clauses)
    if after.clauses != before.clauses:
        know_spelt_xors(prover, clauses)
    xors = in_names(after, after.xors, are_xors=True)
    xors = xors.where(~prover.implies(xors))
    short = xors.where(xors.lengths() <= WIDEST_SPELT)
    if not prover.derive(prover.clauses_of(short), steps):
        return False
    prover.know(short)
    return reach_in_pieces(prover, xors.where(xors.lengths() > WIDEST_SPELT), steps)


def _as_derived_clauses(prover: Prover, given: Formula, end: Formula) -> Formula:
    """The constraints at the end in the given numbers, unless their XORs take too many steps."""
    clauses, xors = in_names(end, end.clauses), in_names(end, end.xors, are_xors=True)
    result = changed(
        _declaring_all(given, prover), clauses=clauses, xors=xors, passes=passes_of(end)
    )
    prover.reserve((result := blasted_along_tree(result)).num_vars)
    is_own = mask_of(result.num_vars, xors.literals)
    is_reached = reach(prover, result.clauses, _steps_for(result), is_protected=is_own)
    return unsatisfiable(given) if prover.has_refuted else result if is_reached else given


def _declaring_all(formula: Formula, prover: Prover) -> Formula:
    return with_fresh_variables(formula, prover.last_variable - formula.num_vars, counted=False)
