"""Writes DRAT and LRAT proofs for clauses and XORs, and finds the constraints that one uses.

Start at `prover`. Its `search` and `settling` log what the SAT solver learns, with the reasons from
the `logbook`, and `steps` derives given clauses by that search.

An XOR follows from others that `span` picks, summed in the order that `plan` chooses, by `sums`,
over the fresh variables of `trees`. All write through `lines`, and for LRAT name their premises by
the numbers in the `ledger`.
"""
