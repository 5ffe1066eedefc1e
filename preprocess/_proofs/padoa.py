"""Derives, for two copies of the clauses that share some variables, that others are equal in both.

The order is that of a circuit, so that most take a case or two once those before them are known.
"""

import functools

import numpy as np

from cnftools._circuits.orientation import oriented
from cnftools._formula.formula import assemble
from cnftools._formula.history import Edits
from cnftools._formula.rows import NO_ROWS, Mask, RowBuffer, Rows, Variables, tidy
from cnftools._formula.variables import mask_of, used_mask, variables_in
from cnftools._runtime.budget import Budget
from cnftools._sat.proofs.files import Write
from cnftools._sat.proofs.prover import Numbering, Prover
from preprocess._proofs.reaching import know_intact_xors, know_spelt_xors
from preprocess._xors.linear import with_encoded_xors
from preprocess._xors.reconstruct import joined

_LONGEST_PIECE, _MANY_LITERALS = 6, 300  # of XORs, past which a search needs them whole


def prove_defined(
    clauses: Rows, is_shared: Mask, wanted: Variables, edits: Edits, steps: int, write: Write
) -> Variables | None:
    """The numbers of each wanted variable's two clauses, or None if the steps were too few."""
    shift, (removed, witnesses) = len(is_shared) - 1, edits.removed.backwards()
    is_wanted, searched, sums = mask_of(shift, wanted), clauses, NO_ROWS
    if np.isin(wanted, witnesses).all():  # each went with a gate on variables that went later
        indices = np.unique(removed.where(is_wanted[witnesses]).indices_in(clauses))
        order = _first_of_each(witnesses[is_wanted[witnesses]])
    else:
        indices = np.arange(len(clauses), dtype=np.int32)
        searched, sums = _with_whole_xors(clauses, is_shared | is_wanted)
        inputs = _first_of_each(np.append(edits.searched, wanted))
        order = _as_circuit(searched, sums, is_shared, inputs[is_wanted[inputs]], steps)
    copies, differs = _copies(used := clauses.at(indices), is_shared)
    both = used + tidy(copies, RowBuffer())[0]
    numbers = np.append(indices, indices[differs] + len(clauses)) + 1
    prover = Prover(both, 2 * shift, write, Numbering(numbers, 2 * len(clauses), True))
    if len(sums):
        know_intact_xors(prover, both)
        searched += tidy(_copies(searched, is_shared)[0], RowBuffer())[0]
        prover.go_on_with(searched, sums + _copies(sums, is_shared)[0].take())
    if len(sums) or edits.summed is not None:
        know_intact_xors(prover, prover.clauses)
    know_all = functools.partial(know_spelt_xors, prover)
    if prover.derive(_equalities(order, shift), steps, is_chain=True, on_failure=know_all):
        return prover.numbers_of(_equalities(wanted, shift))
    return None


def _copies(rows: Rows, is_shared: Mask) -> tuple[RowBuffer, Mask]:
    """Of the rows that differ from their copies, and which those are."""
    is_copied, shift = ~is_shared[np.abs(rows.literals)], len(is_shared) - 1
    literals = (rows.literals + np.sign(rows.literals) * shift * is_copied).astype(np.int32)
    differs = rows.with_literals(is_copied).lengths() > 0
    return RowBuffer.copying(Rows(literals, rows.offsets).where(differs)), differs


def _with_whole_xors(clauses: Rows, stays: Mask) -> tuple[Rows, Rows]:
    """If they spell many long XORs in pieces: the other clauses, and those XORs."""
    formula = assemble(num_vars=len(stays) - 1, clauses=clauses, projection=variables_in(stays))
    pieces = with_encoded_xors(formula)
    whole = joined(pieces, only_hidden=True)
    sums = whole.xors.where(whole.xors.indices_in(pieces.xors) < 0)
    if sums.lengths()[sums.lengths() > _LONGEST_PIECE].sum() < _MANY_LITERALS:
        return clauses, NO_ROWS
    is_link = ~(used_mask(whole) | stays)[np.abs(clauses.literals)]
    sums += whole.clauses.where(whole.clauses.indices_in(clauses) < 0)  # those of one variable
    return clauses.where(clauses.with_literals(is_link).lengths() == 0), sums


def _first_of_each(variables: Variables) -> Variables:
    return variables[np.sort(np.unique(variables, return_index=True)[1])]


def _equalities(variables: Variables, shift: int) -> Rows:
    pairs = np.column_stack([variables, -variables - shift, -variables, variables + shift])
    return Rows.of_table(pairs.reshape(-1, 2))


def _as_circuit(
    clauses: Rows, xors: Rows, is_shared: Mask, inputs: Variables, steps: int
) -> Variables:
    """The variables that gates and sums define, and where those end the next of the `inputs`."""
    clauses += Rows.of_table(variables_in(is_shared)[:, None])
    size, projection = len(is_shared) - 1, np.sort(inputs)
    formula = assemble(num_vars=size, clauses=clauses, xors=xors, projection=projection)
    if not (circuit := oriented(formula, inputs, len(inputs), Budget(steps), pivots=True)):
        return inputs
    order = circuit.variables[~is_shared[circuit.variables]]
    return order[: np.flatnonzero(np.isin(order, inputs))[-1] + 1]
