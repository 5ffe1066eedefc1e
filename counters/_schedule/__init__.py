"""Who runs, and when.

Start at `table`, which has the engines of each command and their shares, in the terms of `rows`.
`race` is the one loop that gives them turns, and an `entrant` keeps the books of one. `handover`
lends simulation to the search for a component.
"""
