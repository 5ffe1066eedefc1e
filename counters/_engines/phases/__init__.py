"""Variables whose weights differ by a power of i are summed out by linear algebra.

Start at `reduction`, which does the sum over the XORs and what `gates` finds.
"""
