"""Checks a certificate that two formulas have one count. docs/certificates.md has the theorem.

Start at `check`, which reads the steps. `rules` has what each may do to the formula, and `lrat`
and `sums` check the derivations that they rest on. Nothing here imports a pass or the solver.
"""
