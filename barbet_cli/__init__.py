"""The `barbet` command. Nothing in this package is public.

Start at `_group`, which finds the module of each subcommand.
"""
