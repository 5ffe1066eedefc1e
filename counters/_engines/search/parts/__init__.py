"""What is left of a component after a decision.

Start at `splitting`, which leaves out the clauses that `blocking` drops. `skipping` stands in for
it where it does not pay.
"""
