"""An incremental CDCL solver with Gauss-Jordan elimination, for other kernels to build on.

Start at `state` and `search`. Python code asks through `oracles`.
"""
