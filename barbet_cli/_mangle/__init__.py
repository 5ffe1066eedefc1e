"""The `mangle` command, and its reports.

Start at `command`. `text` and `page` show what `preprocess._mangling` found.
"""
