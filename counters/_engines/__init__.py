"""The ways of finding an answer, a folder each. None imports another, or decides when it runs.

Start at `engine`, which is all that the scheduler knows of them. `passes` makes an engine of a
preset, so that others can take turns with preprocessing.
"""
