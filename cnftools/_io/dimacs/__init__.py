"""DIMACS and its extensions, in and out.

Start at `reader` and `writer`. `dialects` says what a formula becomes for each kind of program.
"""
