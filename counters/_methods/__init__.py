"""What each `--method` does around its race: the formulas that go in, and the count that is made.

Start at `names`, and then `exactly`, which has the default too.
"""
