"""What SAT solvers write.

Start at `solutions` for models, and at `drat` for proofs.
"""
