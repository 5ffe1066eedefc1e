"""Circuits that the exact search records, and the questions that they answer.

Start at `circuit`. `recorder` makes the nodes, `values` counts them, and `draws`, `shares` and
`nnf` read those. `scope` ties them to the user's variables.
"""
