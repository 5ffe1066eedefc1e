"""A formula read as a circuit, and that circuit run on 512 assignments at a time.

Start at `orientation`, which finds the inputs and gates. `graph` rewrites them with one kind of
operation, and `program` lays those out for a kernel.
"""
