"""The `mangle` command, and its reports.

Start at `command`, which may first run a `solver`. `text` and `page` show what it found.
"""
