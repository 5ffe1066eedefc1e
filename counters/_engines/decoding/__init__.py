"""Finds a model of XORs and a bound on how many literals are true, as one decodes a linear code.

Start at `engine`, which asks the clauses what they prefer. `nearby` finds the solutions of the XORs
that are close to that.
"""
