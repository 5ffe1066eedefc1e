"""Work on a Dask cluster.

Start at `client`.
"""
