"""Complete recovery: the affine hull of a formula's models.

Start at `implied_xors`, which takes candidates from `null_space` to the `prover`.
"""
