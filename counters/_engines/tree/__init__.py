"""Dynamic programming along a tree: tables of the states that can occur, joined from the leaves up.

Start at `attempts`, which has `plans` look for a tree and `runs` join `tables` along it. `engine`
counts in this way, and `recording` makes a circuit.
"""
