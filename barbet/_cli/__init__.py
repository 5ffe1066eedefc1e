"""The `barbet` command.

Start at `group`, which finds the module of each subcommand.
"""
