"""The `batch` commands.

Start at `plan`, which makes `tasks`, gives them to `runners`, and appends to `results`. `report`,
`mangling` and `spreadsheet` read those.
"""
