"""The `batch` commands.

Start at `plan`, which makes `tasks`, gives them to `runners`, and appends to `results`. `digests`
tells which of those are out of date, and `report`, `mangling` and `spreadsheet` read them.
"""
