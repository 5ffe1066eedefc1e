"""Dynamic programming along an order of the variables, with decision diagrams for states.

Start at `frontier`, which carries weights through the layers of those states. `engine` looks for
an order.
"""
