"""Writes DRAT proofs for clauses and XORs, and finds the constraints that a refutation uses.

Start at `prover`. Its `search` logs what the SAT solver learns. An XOR follows from others that
`span` picks, summed in the order that `plan` chooses, by `sums`, over the fresh variables of
`trees`.
"""
