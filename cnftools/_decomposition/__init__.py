"""Tree decompositions, whose width is what an exact counter pays for.

Start at `decompose`, which takes a `graph`, shrinks it by `reduction`, and orders the rest by
`min_fill`. The result is a `tree`. `path` has those that are a single line.
"""
