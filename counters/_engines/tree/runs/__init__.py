"""Does the joins of a plan, on any number of cores and within the memory.

Start at `run`. Its `contraction` picks the next large join, a `climb` cuts that into tasks for the
`pool`, and those work at a `bench`. An `attempt` is one run, or several if a table is too large.
"""
