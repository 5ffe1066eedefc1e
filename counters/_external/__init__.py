"""Other people's counters, behind our preprocessing.

Start at `count_externally`, which hands over to a `package` or a `program`.
"""
