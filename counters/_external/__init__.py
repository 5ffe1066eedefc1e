"""Other people's counters, behind our preprocessing.

Start at `package` or `program`, which the method in `_methods/externally` hands over to.
"""
