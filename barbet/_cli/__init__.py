"""The `barbet` command.

Start at `main`, which sets the process up and runs `group`. That lists the commands by job, and
imports the module of the one that is run. Those share `options`, and the passes `formula_command`.
"""
