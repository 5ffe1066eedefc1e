"""The SAT solver as an engine.

Start at `engine`, which runs one on each core. `brief` is the first try, before any pass.
"""
