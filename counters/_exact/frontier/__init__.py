"""Dynamic programming along an order of the variables, with decision diagrams for states.

Start at `layers`, which keeps its states in `diagrams`. `frontier` carries weights through them,
and `hub` does so for each `spoke` around shared variables. `attempts` says when they run, and
`order` finds a narrow order of the `graph` by `spectral` layout, `greedy` placing and `sifting`.
"""
