"""Dynamic programming along an order of the variables, with decision diagrams for states.

Start at `frontier`, which keeps its states in `diagrams`. `attempts` says when it runs, and `order`
finds it a narrow order of the `graph` by `spectral` layout, `greedy` placing and `sifting`.
"""
