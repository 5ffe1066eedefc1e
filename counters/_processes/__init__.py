"""Where work runs side by side.

Start at `workers`, the threads on this machine. `cluster` is Dask.
"""
