"""A module for each pass, named as the pass is.

Start at `subsume` for one that edits clauses, or `probe` for one that asks the solver. Each is a
subcommand and a `--passes` name too.
"""
