"""The `mangle` command, and its reports."""
