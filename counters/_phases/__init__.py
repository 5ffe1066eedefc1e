"""Variables whose weights differ by a power of i are summed out by linear algebra.

Start at `counting`. `reduction` does the sum, over the XORs and what `gates` finds.
"""
