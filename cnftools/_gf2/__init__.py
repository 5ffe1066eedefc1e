"""Linear and quadratic algebra over GF(2), for kernels.

Start at `bases`, which all that is done with XORs builds on.
"""
