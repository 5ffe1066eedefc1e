"""Samples, lists of models and marginals, with a circuit or without one.

Start at `sample`, which falls back on `hashed` and comes back through `completion`. `models` and
`marginals` are the other calls, and `backbone` checks an estimate's 0 and 1.
"""
