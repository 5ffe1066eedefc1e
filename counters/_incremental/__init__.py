"""Many questions on one formula, for a solver that keeps what it has learnt.

Start at `solver`, which has PySAT's calls. `vocabulary` reads their arguments, and `session` holds
the constraints and runs the search, with help from the `engines` where that is hard.
"""
