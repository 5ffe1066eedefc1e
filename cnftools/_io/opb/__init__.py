"""Linear constraints on bits, in the OPB format.

Start at `reader`.
"""
