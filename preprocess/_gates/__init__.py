"""Which variables a formula defines, and by what.

Start at `finding`, which reads gates off the clauses. `padoa` asks a solver for the rest.
"""
