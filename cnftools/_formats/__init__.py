"""Files in, whatever their format: polynomials, circuits, linear constraints, or DIMACS.

Start at `reading`, which asks `detection` for the format and hands a `Text` to its reader.
"""
