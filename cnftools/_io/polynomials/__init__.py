"""Systems of polynomials over GF(2), in and out.

Start at `reader` and `writer`.
"""
