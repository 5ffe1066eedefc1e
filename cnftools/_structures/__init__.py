"""Data structures for kernels: GF(2) matrices, graphs, decision diagrams, sorting, random numbers.

Each module stands alone. Start at `gf2`, which all that is done with XORs builds on.
"""
