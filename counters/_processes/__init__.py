"""Where work runs side by side.

Start at `workers`, the threads on this machine. A `routine` is a call that can be held between
turns. `cluster` is Dask.
"""
