"""Orders of the variables that few rows cross at any one place, and the states along one.

Start at `order`, which finds one for the `graph` by `spectral` layout, `greedy` placing and
`sifting`. `layers` walks it.
"""
