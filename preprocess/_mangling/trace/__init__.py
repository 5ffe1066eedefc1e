"""A solver's whole run, read from the clauses that its DRAT proof adds and deletes.

Start at `follow`, which goes through the proof twice. The first time, `watch` sees how variables
leave and `breaks` how XORs do. The second stops at the points. Both keep the `live` clauses.
"""
