"""The `mangle` command, and its reports.

Start at `command`, which may first run each `solver`. `text`, `page` and `plot` show what it found.
`runs` and `comparison` set runs side by side, for one file or for a batch.
"""
