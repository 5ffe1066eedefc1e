"""Circuits that the exact search records, and the questions that they answer.

Start at `circuit`. `merging` tidies the recorded nodes. `values`, `recount` and `total` count
them with a `calculator`, and `draws`, `shares` and `nnf` read those. `scope` ties them to the
user's variables.
"""
