"""Samples, lists of models and marginals, with a circuit or without one.

Start at `sample`, whose samples come back through `completion`. `models` and
`marginals` are the other calls, and `backbone` checks an estimate's 0 and 1.
"""
