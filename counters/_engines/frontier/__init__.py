"""Dynamic programming along an order of the variables, with decision diagrams for states.

Start at `frontier`, which carries weights through the layers of those states. `hub` does so for
each `spoke` around shared variables, and `engine` looks for an order.
"""
