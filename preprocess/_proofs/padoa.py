"""Derives, for two copies of the clauses that share some variables, that others are equal in both.

The order is that of a circuit, so that most take a case or two once those before them are known.
"""

import numpy as np

from cnftools._circuits.orientation import oriented
from cnftools._formula.formula import assemble
from cnftools._formula.history import Edits
from cnftools._formula.rows import Mask, RowBuffer, Rows, Variables, tidy
from cnftools._formula.variables import mask_of, variables_in
from cnftools._runtime.budget import Budget
from cnftools._sat.proofs.files import Write
from cnftools._sat.proofs.prover import Numbering, Prover
from preprocess._proofs.reaching import know_intact_xors, know_spelt_xors


def prove_defined(
    clauses: Rows,
    is_shared: Mask,
    wanted: Variables,
    edits: Edits,
    steps: int,
    write: Write,
) -> Variables | None:
    """The numbers of each wanted variable's two clauses, or None if the steps were too few."""
    shift, (removed, witnesses) = len(is_shared) - 1, edits.removed.backwards()
    is_wanted = mask_of(shift, wanted)
    if np.isin(wanted, witnesses).all():  # each went with a gate on variables that went later
        indices = np.unique(removed.where(is_wanted[witnesses]).indices_in(clauses))
        order = _first_of_each(witnesses[is_wanted[witnesses]])
    else:
        indices = np.arange(len(clauses), dtype=np.int32)
        order = _as_circuit(
            clauses, is_shared, _first_of_each(np.append(edits.searched, wanted)), is_wanted, steps
        )
    used = clauses.at(indices)
    is_copied = ~is_shared[np.abs(used.literals)]
    copies = Rows(
        (used.literals + np.sign(used.literals) * shift * is_copied).astype(np.int32), used.offsets
    )
    differs = used.with_literals(is_copied).lengths() > 0
    both = used + tidy(RowBuffer.copying(copies.where(differs)), RowBuffer())[0]
    numbers = np.append(indices, indices[differs] + len(clauses)) + 1
    prover = Prover(both, 2 * shift, write, Numbering(numbers, 2 * len(clauses), is_certificate=True))
    if edits.summed is not None:
        know_intact_xors(prover, both)
    if prover.derive(
        _equalities(order, shift), steps, is_chain=True, on_failure=lambda: know_spelt_xors(prover)
    ):
        return prover.numbers_of(_equalities(wanted, shift))
    return None


def _first_of_each(variables: Variables) -> Variables:
    return variables[np.sort(np.unique(variables, return_index=True)[1])]


def _equalities(variables: Variables, shift: int) -> Rows:
    pairs = np.column_stack([variables, -variables - shift, -variables, variables + shift])
    return Rows.of_table(pairs.reshape(-1, 2))


def _as_circuit(
    clauses: Rows, is_shared: Mask, inputs: Variables, is_wanted: Mask, steps: int
) -> Variables:
    """The variables that gates define, and where those end the next wanted one of the `inputs`."""
    inputs, given = inputs[is_wanted[inputs]], Rows.of_table(variables_in(is_shared)[:, None])
    formula = assemble(
        num_vars=len(is_shared) - 1, clauses=given + clauses, projection=np.sort(inputs)
    )
    if not (circuit := oriented(formula, inputs, len(inputs), Budget(steps), pivots=True)):
        return inputs
    order = circuit.variables[~is_shared[circuit.variables]]
    return order[: np.flatnonzero(is_wanted[order])[-1] + 1]
