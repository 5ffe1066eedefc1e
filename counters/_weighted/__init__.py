"""Estimates under weights.

Start at `weightmc`, which uses `tilted_cells` or `gadgets`. `dnf` counts a DNF, mostly by
`coverage`.
"""
