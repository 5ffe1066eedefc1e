"""SAT solvers as Python calls them.

Start at `oracle`, the interface. `cdcl` is our solver behind it, and `cryptominisat` the other.
"""
