"""Counting by simulation: every assignment to a circuit's inputs is tried, 512 at a time.

Start at `simulation`, which `engine` plans and runs. `plans` chooses the inputs, with `guessing` to
find fewer. `loops` turns them into a program that `walk` runs, and `linearise` spares it the inputs
that Gaussian elimination can count.
"""
