"""Brings a formula's clauses into a proof, from the formula next to it and the edits between.

It works the same way in both directions. Variables that the proof lacks and no edit defines are
in XORs, such as the links of a long one, so those XORs give their definitions.
"""

import functools

import numpy as np

from cnftools._formula.formula import assemble
from cnftools._formula.history import Witnessed
from cnftools._formula.rows import Mask, Rows, tidy_clauses
from cnftools._formula.variables import mask_of
from cnftools._formula.xor_clauses import xors_as_clauses
from cnftools._sat.proofs.prover import Prover
from preprocess._proofs.solving_for import solved_for
from preprocess._xors.covered_xors import covered_xors

WIDEST_SPELT = 8  # up to here an XOR is used through its own clauses, and a longer one in pieces


def reach(
    prover: Prover,
    goals: Rows,
    steps: int,
    *,
    edits: Witnessed = Witnessed(),  # noqa: B008
    summed: Rows | None = None,
    is_protected: Mask | None = None,
) -> bool:
    """Return whether that was done. Its variables must be reserved, and no protected one changes.

    `summed` says that the goals rest on sums of the XORs in the proof, and of these.
    """
    know_all = functools.partial(know_spelt_xors, prover)
    if not prover.derive(edits.clauses, steps, edits.witnesses, on_failure=know_all):
        return False
    has_sums = _define_unknown(prover, goals, is_protected, steps)
    if has_sums or summed is not None:
        know_intact_xors(prover, prover.clauses)
    if summed is not None:
        is_short = summed.lengths() <= WIDEST_SPELT
        prover.know(summed.where(is_short))
        if not reach_in_pieces(prover, summed.where(~is_short), steps):
            return False
    shortest_first = goals.at(np.argsort(goals.lengths(), kind="stable"))
    return prover.derive(shortest_first, steps, on_failure=know_all)


def reach_in_pieces(prover: Prover, xors: Rows, steps: int) -> bool:
    """The prover then knows these XORs, as sums of short ones."""
    if not len(xors):
        return True
    cut = xors_as_clauses(assemble(num_vars=prover.last_variable, xors=xors))
    prover.reserve(cut.num_vars)
    is_linked = mask_of(cut.num_vars, xors.literals)
    if is_reached := reach(prover, cut.clauses, steps, is_protected=is_linked):
        know_intact_xors(prover, cut.clauses)
    return is_reached


def know_intact_xors(prover: Prover, clauses: Rows) -> None:
    """Those whose every clause is among these."""
    prover.know(covered_xors(clauses.distinct(), prover.last_variable, intact_only=True)[0])


def know_spelt_xors(prover: Prover, clauses: Rows | None = None) -> None:
    """Also the short ones in which shorter clauses cover some signs. By default of all clauses."""
    clauses = (prover.clauses if clauses is None else clauses).distinct()
    know_intact_xors(prover, clauses)
    prover.know(covered_xors(clauses, prover.last_variable, WIDEST_SPELT)[0])


def _define_unknown(prover: Prover, goals: Rows, is_protected: Mask | None, steps: int) -> bool:
    """Return whether any became the sum of two variables or more."""
    size = prover.last_variable
    is_unknown = mask_of(size, goals.literals) & ~mask_of(size, prover.clauses.literals)
    if is_protected is not None:
        is_unknown[: len(is_protected)] &= ~is_protected[: size + 1]
    if prover.has_refuted or not is_unknown.any():
        return False
    rows = goals.where(goals.with_literals(is_unknown[np.abs(goals.literals)]).lengths() > 0)
    xors = covered_xors(rows.distinct(), size, intact_only=True)[0] + Rows.of_table(rows.table(1))
    definitions, defined = solved_for(xors, is_unknown)
    if not len(defined):
        return False
    prover.reserve(int(defined.max()))
    clauses = tidy_clauses(prover.clauses_of(definitions))
    prover.derive(clauses, steps, np.repeat(defined, 1 << (definitions.lengths() - 1)))
    return bool(definitions.lengths().max() > 2)
